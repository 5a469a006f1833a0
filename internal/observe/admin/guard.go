package admin

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

// guard stands before every route.
func guard(cfg *Config, loopback bool, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", contentPolicy)
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		user, password, given := r.BasicAuth()
		switch {
		case loopback && !isOwnHost(r.Host, cfg.Host):
			refuse(w, r, http.StatusForbidden, "the admin port is on loopback, so the Host header must be localhost or a loopback address")
		case cfg.Admits != nil && (!given || !cfg.Admits(user, password)):
			h.Set("WWW-Authenticate", `Basic realm="Cobnut", charset="UTF-8"`)
			refuse(w, r, http.StatusUnauthorized, "the admin port needs the name and the password of one of the member's users")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isOwnHost keeps out a web page whose own name has been made to resolve to
// loopback. Any port will do, since a tunnel changes it.
func isOwnHost(header, configured string) bool {
	host := (&url.URL{Host: header}).Hostname()
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.Unmap().IsLoopback()
	}
	return strings.EqualFold(host, "localhost") || host != "" && strings.EqualFold(host, configured)
}
