package server

import (
	"io"
	"net/http"
	"time"
)

// Answer is the response to a health URL.
type Answer struct {
	Status int
	Header http.Header
	Body   string
}

// Health requests /hazelcast/health followed by path.
func (s *Server) Health(method, path string) (Answer, error) {
	request, err := http.NewRequest(method, "http://"+s.Addr()+"/hazelcast/health"+path, nil)
	if err != nil {
		return Answer{}, err
	}
	client := http.Client{Timeout: 5 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Do(request)
	if err != nil {
		return Answer{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return Answer{Status: response.StatusCode, Header: response.Header, Body: string(body)}, err
}
