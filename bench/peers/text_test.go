package main

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/cobnut-grid/cobnut/internal/tools/load"
)

func TestRepliesAreTakenOnlyWhole(t *testing.T) {
	for _, test := range []struct {
		session        load.Session
		reply, value   string
		found, refused bool
	}{
		{redisSession{}, "+OK\r\n", "", false, false},
		{redisSession{}, "$-1\r\n", "", false, false},
		{redisSession{}, "$3\r\na\nb\r\n", "a\nb", true, false},
		{redisSession{}, "-OOM\r\n", "", false, true},
		{memcachedSession{}, "STORED\r\n", "", false, false},
		{memcachedSession{}, "END\r\n", "", false, false},
		{memcachedSession{}, "VALUE k 0 3\r\nEND\r\nEND\r\n", "END", true, false},
		{memcachedSession{}, "SERVER_ERROR out of memory\r\n", "", false, true},
	} {
		for cut := 1; cut < len(test.reply); cut++ {
			_, n, err := test.session.Parse([]byte(test.reply[:cut]))
			require.NoError(t, err)
			require.Zero(t, n, "%q", test.reply[:cut])
		}
		r, n, err := test.session.Parse([]byte(test.reply + test.reply))
		require.NoError(t, err)
		require.Equal(t, len(test.reply), n)
		require.Equal(t, test.value, string(r.Value))
		require.Equal(t, [2]bool{test.found, test.refused}, [2]bool{r.Found, r.Err != nil})
	}
}
