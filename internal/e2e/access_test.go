package e2e

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/config"
	"github.com/cobnut-grid/cobnut/internal/testkit/wiretest"
)

func withUser(name, password string) wiretest.Option {
	return func(cfg *config.Config) {
		if cfg.Security.Users == nil {
			cfg.Security.Users = map[string]config.User{}
		}
		cfg.Security.Users[name] = config.User{Password: password}
	}
}

func withSecret(secret string) wiretest.Option {
	return func(cfg *config.Config) { cfg.Security.MemberSecret = secret }
}

func TestClientsNeedAUsersCredentials(t *testing.T) {
	m := wiretest.Start(t, withUser("ada", "hazel"), withUser("bo", "filbert"))
	status := func(name, password []byte) byte {
		c, hello := wiretest.Dial(t, m.Addr()), wiretest.Hello("dev")
		hello.Username, hello.Password = name, password
		c.Authenticate(hello)
		if c.Welcome.Status != 0 {
			c.AwaitClose()
		} else {
			c.Ping()
		}
		return c.Welcome.Status
	}
	require.Zero(t, status([]byte("ada"), []byte("hazel")))
	require.Zero(t, status([]byte("bo"), []byte("filbert")))
	for _, wrong := range [][2]string{{"ada", "filbert"}, {"adah", "azel"}, {"ada", ""}, {"cy", "hazel"}} {
		require.EqualValues(t, 1, status([]byte(wrong[0]), []byte(wrong[1])), wrong)
	}
	require.EqualValues(t, 1, status(nil, nil))
	m.Log.Await(t, "refused a client", "cy")
	require.NotContains(t, m.Log.String(), "hazel\"")
	require.NotContains(t, m.Log.String(), "filbert")
}

func TestMembersNeedTheSecret(t *testing.T) {
	inParallel(t)
	c := wiretest.StartCluster(t, 3, wiretest.FewPartitions, withSecret("corylus avellana"))
	first := c.Members[0]
	require.NoError(t, numbers(first, "m").Set(t.Context(), 1, 2))

	_, err := wiretest.TryStart(t, wiretest.FewPartitions, withSecret("corylus maxima"), wiretest.Join(first.Addr()))
	require.ErrorContains(t, err, "its member secret is not this member's")
	_, err = wiretest.TryStart(t, wiretest.FewPartitions, wiretest.Join(first.Addr()))
	require.ErrorContains(t, err, "it has a member secret and this member has none")
	first.Log.Await(t, "refused a member", "it has no member secret")
	require.Len(t, first.Members(), 3)
	require.NotContains(t, first.Log.String(), "corylus")

	open := wiretest.Start(t, wiretest.FewPartitions)
	_, err = wiretest.TryStart(t, wiretest.FewPartitions, withSecret("corylus avellana"), wiretest.Join(open.Addr()))
	require.ErrorContains(t, err, "it has no member secret and this member has one")
}
