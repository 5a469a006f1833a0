package abuse

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// testConfigurationLimits gives `member check` the costliest files on each side of the limits.
func testConfigurationLimits(t *testing.T, binary string) {
	const limit, levels = 4 * mib, 64
	padded := func(text string, size int) string { return text + strings.Repeat(" ", size-len(text)) }
	inIgnored := func(text string) string { return `<hazelcast><cache name="q">` + text + "</cache></hazelcast>" }
	nested := func(n int) string { return inIgnored(strings.Repeat("<a>", n-2) + strings.Repeat("</a>", n-2)) }
	aliases := func(doublings int) string {
		var text strings.Builder
		text.WriteString("cache:\n  a0: &a0 [x, x]\n")
		for i := range doublings {
			fmt.Fprintf(&text, "  a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
		}
		return text.String()
	}
	outside := filepath.Join(t.TempDir(), "outside")
	require.NoError(t, os.WriteFile(outside, []byte("dev"), 0o600))

	const valid = "The configuration is valid"
	for _, c := range []struct{ name, text, want string }{
		{"largest.yaml", padded("cluster-name: dev", limit), valid},
		{"too-large.yaml", padded("cluster-name: dev", limit+1), "4 MiB at most"},
		{"dense.yaml", "cache: [" + strings.Repeat("x,", limit/2-5) + "x]", "expands to more than"},
		{"dense.xml", inIgnored(strings.Repeat("<a/>", limit/4-16)), "expands to more than"},
		{"deepest.xml", nested(levels), valid},
		{"too-deep.xml", nested(levels + 1), "64 levels"},
		{"bottomless.yaml", strings.Repeat("[", limit), "depth"},
		{"aliases.yaml", aliases(10), valid},
		{"too-many-aliases.yaml", aliases(40), "expands to more than"},
		{"entity.xml", `<!DOCTYPE hazelcast [<!ENTITY e SYSTEM "` + outside + `">]><hazelcast><cluster-name>&e;</cluster-name></hazelcast>`, "DOCTYPE"},
	} {
		t.Run(c.name, func(t *testing.T) {
			const capKiB = 2 << 20
			path := filepath.Join(t.TempDir(), c.name)
			require.NoError(t, os.WriteFile(path, []byte(c.text), 0o600))
			ctx, cancel := context.WithTimeout(t.Context(), timeCap)
			defer cancel()
			capped := fmt.Sprintf(`ulimit -d %d && exec "$@"`, capKiB)
			output, err := exec.CommandContext(ctx, "sh", "-c", capped, "sh", binary, "check", "-c", path).CombinedOutput()
			require.Contains(t, string(output), c.want)
			require.Equal(t, c.want == valid, err == nil, "whether it succeeded: %v", err)
		})
	}
}
