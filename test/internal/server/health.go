package server

import (
	"io"
	"net/http"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Answer is the response to an HTTP request.
type Answer struct {
	Status int
	Header http.Header
	Body   string
}

// Health requests /hazelcast/health followed by path.
func (s *Server) Health(method, path string) (Answer, error) {
	return ask(method, "http://"+s.Addr()+"/hazelcast/health"+path, 5*time.Second)
}

// Admin returns what Cobnut's admin port serves at path.
func (s *Server) Admin(t testing.TB, path string) string {
	t.Helper()
	logged := regexp.MustCompile(`metrics are up.*http://([\d.]+:\d+)`).FindStringSubmatch(s.Log(t))
	require.NotNil(t, logged, "the member at %s has logged no admin port", s.Addr())
	answer, err := ask(http.MethodGet, "http://"+logged[1]+path, time.Minute)
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, answer.Status, "%s: %s", path, answer.Body)
	return answer.Body
}

func ask(method, url string, timeout time.Duration) (Answer, error) {
	request, err := http.NewRequest(method, url, nil)
	if err != nil {
		return Answer{}, err
	}
	client := http.Client{Timeout: timeout, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Do(request)
	if err != nil {
		return Answer{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return Answer{Status: response.StatusCode, Header: response.Header, Body: string(body)}, err
}
