module github.com/cobnut-grid/cobnut/test

go 1.26.8

require (
	github.com/anishathalye/porcupine v1.3.1
	github.com/cobnut-grid/cobnut v0.0.0
	github.com/google/uuid v1.6.0
	github.com/hazelcast/hazelcast-go-client v1.5.0
	github.com/stretchr/testify v1.12.1
	golang.org/x/sync v0.25.0
	golang.org/x/sys v0.51.0
)

require (
	github.com/StackExchange/wmi v0.0.0-20190523213315-cbe66965904d // indirect
	github.com/go-ole/go-ole v1.2.4 // indirect
	github.com/shirou/gopsutil/v3 v3.21.5 // indirect
	github.com/tklauser/go-sysconf v0.3.4 // indirect
	github.com/tklauser/numcpus v0.2.1 // indirect
	github.com/twmb/murmur3 v1.2.2 // indirect
	go.yaml.in/yaml/v3 v3.0.5 // indirect
)

replace github.com/cobnut-grid/cobnut => ../
