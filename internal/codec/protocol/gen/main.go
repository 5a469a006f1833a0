// Command gen turns the protocol's table into Go. It runs in the table's directory.
package main

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
)

func main() {
	files, err := generate(".")
	if err != nil {
		log.Fatal(err)
	}
	for name, source := range files {
		if err := os.WriteFile(name, source, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the files that the table in dir yields, by name.
func generate(dir string) (map[string][]byte, error) {
	text, err := os.ReadFile(filepath.Join(dir, "messages.txt"))
	if err != nil {
		return nil, err
	}
	t, err := parse(string(text))
	if err != nil {
		return nil, fmt.Errorf("messages.txt: %w", err)
	}
	files := map[string][]byte{}
	for name, write := range map[string]func(*source, *table){
		"names_gen.go":     writeNames,
		"requests_gen.go":  writeRequests,
		"responses_gen.go": writeResponses,
		"events_gen.go":    writeEvents,
		"types_gen.go":     writeTypes,
		"all_gen_test.go":  writeTestLists,
	} {
		var s source
		write(&s, t)
		files[name], err = s.format()
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return files, nil
}
