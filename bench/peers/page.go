package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"time"
)

// section is Markdown, and the charts that it shows, by file name.
type section struct {
	text   string
	charts map[string]string
}

// save replaces what is between the section's two marks in the page.
func (s section) save(docs, name string) error {
	if docs == "" {
		return nil
	}
	for file, svg := range s.charts {
		if err := os.WriteFile(filepath.Join(docs, file), []byte(svg), 0o644); err != nil {
			return err
		}
	}
	path := filepath.Join(docs, "performance.md")
	page, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	begin, end := "<!-- bench-peers: "+name+" -->\n", "<!-- end -->"
	before, rest, found := strings.Cut(string(page), begin)
	_, after, ended := strings.Cut(rest, end)
	if !found || !ended {
		return fmt.Errorf("%s lacks %q, with %q after it", path, begin, end)
	}
	return os.WriteFile(path, []byte(before+begin+s.text+end+after), 0o644)
}

// table is Markdown. Its first row is the heading.
type table [][]string

func (t *table) add(cells ...string) { *t = append(*t, cells) }

func (t table) String() string {
	var text strings.Builder
	for i, row := range t {
		text.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			text.WriteString(strings.Repeat("|---", len(row)) + "|\n")
		}
	}
	return text.String() + "\n"
}

// headlines is a table of the measures that sum a section up.
type headlines struct{ table }

func (h *headlines) state(what string, s series) {
	if h.table == nil {
		h.add("Measure", "Result")
	}
	h.add(what, s.String())
}

// conditions says when, where and with what a section was measured.
func (l *lab) conditions(ctx context.Context) string {
	first := func(pattern string, text []byte) string {
		if match := regexp.MustCompile(pattern).FindSubmatch(text); match != nil {
			return string(match[1])
		}
		return "unknown"
	}
	version := func(program, flag string) string {
		output, _ := exec.CommandContext(ctx, program, flag).CombinedOutput() // else it is unknown
		return first(`([0-9]+(\.[0-9]+)+|"[0-9]+")`, output)
	}
	cpuInfo, _ := os.ReadFile("/proc/cpuinfo")
	kernel, _ := os.ReadFile("/proc/sys/kernel/osrelease")
	return fmt.Sprintf("%s: %s with %d CPUs, Linux %s, %s; Hazelcast %s on Java %s, Redis %s, memcached %s. %d rounds of %v, over %d keys.\n\n",
		time.Now().Format(time.DateOnly), first(`model name\s*: (.*)`, cpuInfo), runtime.NumCPU(), first(`([0-9]+\.[0-9]+)`, kernel), runtime.Version(),
		first(`-([0-9.]+)\.jar`, []byte(l.hazelcastJar)), version(l.java, "-version"), version("redis-server", "--version"), version("memcached", "--version"),
		l.rounds, l.duration, l.keys)
}
