package config

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/testkit/apicheck"
)

// memberWithEntries has an entry called NAME in each section.
func memberWithEntries() Config {
	c := Default()
	c.Maps = map[string]Map{"NAME": DefaultMap()}
	c.Queues = map[string]Queue{"NAME": DefaultQueue()}
	c.Executors = map[string]Executor{"NAME": DefaultExecutor()}
	c.SplitBrainProtections = map[string]SplitBrainProtection{"NAME": defaultProtection()}
	c.Security.Users = map[string]User{"NAME": {}}
	return c
}

func clientWithEntries() Client {
	c := DefaultClient()
	c.NearCaches = map[string]NearCache{"NAME": DefaultNearCache()}
	return c
}

func namesOf(properties []property) (names []string) {
	for _, p := range properties {
		names = append(names, p.name)
	}
	return names
}

func TestPromisedProperties(t *testing.T) {
	member, client := memberWithEntries(), clientWithEntries()
	apicheck.Check(t, "properties-member", namesOf(member.allProperties("")))
	apicheck.Check(t, "properties-client", namesOf(client.allProperties("")))
}

// documented returns the properties in a page's tables, and requires that setting each
// to the default beside it changes nothing. One whose default is "none" has no value to try.
func documented[C any](t *testing.T, page string, defaults func() C, set func(c *C, name, value string) error) (names []string) {
	text, err := os.ReadFile("../docs/" + page)
	require.NoError(t, err)
	row := regexp.MustCompile("(?m)^\\| `((?:hz|hz-client|hazelcast|cobnut)\\.[^`]+)` \\| (none|empty|`([^`]+)`) \\| \\S.* \\|$")
	for _, cells := range row.FindAllStringSubmatch(string(text), -1) {
		name, value, cfg := cells[1], cells[3], defaults()
		names = append(names, name)
		if cells[2] != "none" {
			require.NoError(t, set(&cfg, name, value))
		}
		// As text, an empty list equals a nil one.
		require.Equal(t, fmt.Sprintf("%+v", defaults()), fmt.Sprintf("%+v", cfg), "%q is not the default of %s", value, name)
	}
	return names
}

func TestTheManualListsEveryPropertyWithItsDefault(t *testing.T) {
	member := memberWithEntries()
	require.ElementsMatch(t, namesOf(member.allProperties("")), documented(t, "configuration.md", memberWithEntries, (*Config).Set))
}

func TestTheManualListsEveryClientPropertyWithItsDefault(t *testing.T) {
	member, client := memberWithEntries(), clientWithEntries()
	require.NoError(t, client.Validate())
	// The manual refers to a member's for the near caches' settings that both have.
	shared := append(namesOf(member.NearCacheUpkeep.properties()), namesOf(new(NearCache).properties())...)
	own := slices.DeleteFunc(namesOf(client.allProperties("")), func(name string) bool {
		return slices.Contains(shared, strings.TrimPrefix(name, "hz-client.near-cache.NAME."))
	})
	require.ElementsMatch(t, own, documented(t, "client.md", clientWithEntries, (*Client).Set))
}
