package wiretest

import (
	"net/http"
)

// ReadyPath is the URL at which a member says that it is ready.
const ReadyPath = "/hazelcast/health/ready"

// Probe makes one request on a connection of its own.
func Probe(method, addr, path string) (status int, _ error) {
	request, err := http.NewRequest(method, "http://"+addr+path, nil)
	if err != nil {
		return 0, err
	}
	client := http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: Timeout}
	response, err := client.Do(request)
	if err != nil {
		return 0, err
	}
	return response.StatusCode, response.Body.Close()
}
