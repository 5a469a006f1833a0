package config

import (
	"cmp"
	"slices"
	"strings"

	"github.com/cobnut-grid/cobnut/internal/codec/conffile"
)

const userPrefix = "cobnut.security.user."

// readSecurity keeps the section for deriveUsers, which knows whether it is enabled.
func readSecurity(l *loader, _ *rule, name string, n *conffile.Node) {
	known := &rule{}
	known.add(nil, `enabled realms client-authentication member-authentication client-permissions client-permission-policy
		security-interceptors client-block-unmapped-actions`)
	if n.Value != "" {
		l.fail(n.At, "%s holds settings, such as enabled, and not a value", name)
	}
	for _, child := range n.Children {
		switch r := known.child(child.Name); {
		case r == nil:
			l.unknown(known, name, child)
		case r.name == "enabled":
			readValue(l, r, name+".enabled", child)
		default:
			child.Name = r.name
			l.security = append(l.security, child)
		}
	}
}

// deriveUsers makes users of the clients' simple realm, and refuses the
// protections that Cobnut lacks.
func (l *loader) deriveUsers() {
	slices.Reverse(l.security) // so that Child finds an override first
	security := &conffile.Node{Children: l.security}
	clients := security.Child("client-authentication")
	enabled, given := l.take("hz.security.enabled")
	if !given && clients != nil {
		l.fail(clients.At, "client-authentication needs \"enabled: true\" in security; write false there to let everyone in")
	}
	if !given || !l.isTrue("hz.security.enabled", enabled) {
		return
	}
	for _, name := range []string{"client-permission-policy", "security-interceptors"} {
		if n := security.Child(name); len(n.Values()) > 0 {
			l.fail(n.At, "Cobnut does not implement security.%s: %s", name, withoutJava)
		}
	}
	if l.facts["cobnut.security.member.secret"].value == "" {
		if members := security.Child("member-authentication"); members != nil {
			l.fail(members.At, "Cobnut's members prove a shared secret instead of using a realm: set the property cobnut.security.member.secret")
		} else {
			l.warn("%v: security is enabled, but anyone can join as a member: set the property cobnut.security.member.secret", enabled.at)
		}
	}
	var users []*conffile.Node
	if clients != nil {
		users = l.usersOf(security, clients)
	} else if !slices.ContainsFunc(l.order, func(name string) bool { return strings.HasPrefix(name, userPrefix) }) {
		l.fail(enabled.at, "security is enabled, but has no users: name a simple realm in client-authentication")
	}
	for _, user := range users {
		name, password := user.Child("username").Text(), user.Child("password")
		if name == "" || password == nil {
			l.fail(user.At, "a user needs a username and a password")
			continue
		}
		l.put(userPrefix+quoted(name)+".password", fact{origin: origin{fromFile, password.At}, value: password.Value})
	}
	l.checkPermissions(security.Child("client-permissions"), users)
}

// usersOf returns those of the realm that clients names.
func (l *loader) usersOf(security, clients *conffile.Node) (users []*conffile.Node) {
	wanted := clients.Child("realm").Text()
	var names []string
	for _, section := range security.Children {
		if section.Name != "realms" {
			continue
		}
		for _, realm := range section.Children {
			name := realm.Child("name").Text()
			if realm.Named {
				realm = realm.Children[0]
				name = realm.Name
			}
			names = append(names, name)
			if name != wanted {
				continue
			}
			simple := realm.Child("authentication").Child("simple")
			users = slices.DeleteFunc(slices.Clone(simple.All()), func(n *conffile.Node) bool { return n.Name != "user" })
			users = append(users, simple.Child("users").All()...)
			if len(users) == 0 {
				l.fail(realm.At, "Cobnut implements only simple authentication: list the users of the realm %q under authentication.simple", name)
			}
			return users
		}
	}
	l.fail(clients.At, "client-authentication names the realm %q, and the realms are %q", wanted, names)
	return nil
}

// checkPermissions accepts only those that let every user do everything, as Cobnut does.
func (l *loader) checkPermissions(permissions *conffile.Node, users []*conffile.Node) {
	const advice = "every user may do everything. Grant all permissions to each, or remove client-permissions"
	var first *conffile.Node
	granted := map[string]bool{}
	for _, p := range permissions.All() {
		if p.Name == "on-join-operation" || p.Name == "priority-grant" {
			continue
		}
		first = cmp.Or(first, p)
		if denies(p) {
			l.fail(p.At, "Cobnut does not implement denied permissions: %s", advice)
		}
		if (p.Name == "all" || p.Name == "all-permissions") && len(p.Child("endpoints").Values()) == 0 {
			for _, principal := range items(cmp.Or(p.Child("principal").Text(), "*"), ", ") {
				granted[principal] = true
			}
		}
	}
	limited := func(user *conffile.Node) bool {
		return !slices.ContainsFunc(user.Children, func(n *conffile.Node) bool {
			return (n.Name == "role" || n.Name == "roles") && slices.ContainsFunc(n.Values(), func(role string) bool { return granted[role] })
		})
	}
	if first != nil && !granted["*"] && (len(users) == 0 || slices.ContainsFunc(users, limited)) {
		l.fail(first.At, "Cobnut does not implement limited permissions: %s", advice)
	}
}

func denies(n *conffile.Node) bool {
	return n.Name == "deny" && !strings.EqualFold(n.Value, "false") || slices.ContainsFunc(n.Children, denies)
}
