package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	files, err := generate("..")
	require.NoError(t, err)
	paths, err := filepath.Glob("../*_gen*.go")
	require.NoError(t, err)
	require.Len(t, paths, len(files))
	for _, path := range paths {
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		if string(got) != string(files[filepath.Base(path)]) {
			t.Errorf("%s is stale: run go generate", path)
		}
	}
}

func TestFaultsInTheTableAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"\nnonsense":                            `line 2: cannot read "nonsense"`,
		"struct A (a B)":                        `unknown type "B"`,
		"struct A (a)":                          "is not a name and a type",
		"struct A (a int?)":                     "int cannot be null",
		"struct A (a {int})":                    "has no key",
		"struct A (a [int:string])":             "a layout of their own",
		"struct A (a {int:int})":                "a layout of their own",
		"event A ()":                            "follows no request",
		"010200 Map.put ()\nservice 01 Map put": "no service line has Map.put as 010200",
	} {
		_, err := parse(text)
		require.ErrorContains(t, err, want)
	}
}
