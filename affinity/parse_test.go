package affinity

import (
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var goodValues = []struct{ value, sets, canonical string }{
	{"", "", ""},
	{" \t\n", "", ""},
	{"1,3,4,8", "1 3 4 8", "1,3-4,8"},
	{"1-4", "1 2 3 4", "1-4"},
	{"[1-3]", "1-3 1-3 1-3", "[1-3]"},
	{"[1-5]:2", "1-5 1-5", "[1-5]:2"},
	{"1,3-4,[5-8]:2,10,[20,21,32]:2", "1 3 4 5-8 5-8 10 20-21,32 20-21,32", "1,3-4,[5-8]:2,10,[20-21,32]:2"},
	{"0", "0", "0"},
	{"3-3", "3", "3"},
	{"007", "7", "7"},
	{"3,1", "3 1", "3,1"},
	{"[1,2]:2", "1-2 1-2", "[1-2]"},
	{"[2,1]:1,[3]", "1-2 3", "[1-2]:1,3"},
	{" 1, 2 ,[ 4 , 6 ]:1 ", "1 2 4,6", "1-2,[4,6]:1"},
	{"8191", "8191", "8191"},
}

var badValues = []struct {
	value  string
	offset int
	reason string
}{
	{"abc", 0, "expected a CPU number, found 'a'"},
	{"1a", 1, "expected ',' or the end"},
	{"10,", 3, "found the end"},
	{"-10", 0, "expected a CPU number"},
	{"[1-10]:-2", 7, "expected a thread count"},
	{",1", 0, "expected a CPU number"},
	{"1,,2", 2, "expected a CPU number"},
	{"1-", 2, "expected a CPU number"},
	{"1-2-3", 3, "found '-'"},
	{"[]", 1, "expected a CPU number"},
	{"[1", 2, "expected ',' or ']'"},
	{"[[1]]", 1, "expected a CPU number"},
	{"[1,2]:", 6, "expected a thread count"},
	{"1:1", 1, "found ':'"},
	{"1-4:2", 3, "found ':'"},
	{"1 2", 2, "expected ','"},
	{"1 -2", 2, "found '-'"},
	{"[1] :1", 4, "found ':'"},
	{"1-[2]", 2, "expected a CPU number"},
	{"1,٣", 2, "found '٣'"},
	{"4-3", 0, "reversed"},
	{"[4-3]", 1, "reversed"},
	{"1,1", 2, "CPU 1 is used twice"},
	{"[1,1]", 3, "CPU 1 is used twice"},
	{"1-3,2", 4, "CPU 2 is used twice"},
	{"[1,2],[2,3]", 7, "CPU 2 is used twice"},
	{"[1-5]:0", 6, "at least one thread"},
	{"[1,2]:3", 6, "more threads than CPUs"},
	{"[0-8191]:99999999999999999999", 9, "more threads than CPUs"},
	{"8192", 0, "end at 8191"},
	{"0-18446744073709551617", 2, "end at 8191"},
}

func TestParseReadsTheWholeSyntax(t *testing.T) {
	for _, tc := range goodValues {
		list, err := Parse(tc.value)
		require.NoError(t, err)
		var sets []string
		for _, set := range list {
			sets = append(sets, set.String())
		}
		assert.Equal(t, tc.sets, strings.Join(sets, " "), tc.value)
		assert.Equal(t, tc.canonical, list.String(), tc.value)
	}
}

func TestParsePointsAtTheFault(t *testing.T) {
	for _, tc := range badValues {
		_, err := Parse(tc.value)
		var fault *SyntaxError
		require.ErrorAs(t, err, &fault, tc.value)
		assert.Equal(t, tc.offset, fault.Offset, tc.value)
		assert.ErrorContains(t, err, tc.reason)
		assert.ErrorContains(t, err, strconv.Quote(tc.value))
	}
}

func FuzzParse(f *testing.F) {
	for _, tc := range goodValues {
		f.Add(tc.value)
	}
	for _, tc := range badValues {
		f.Add(tc.value)
	}
	f.Fuzz(func(t *testing.T, value string) {
		list, err := Parse(value)
		if err != nil {
			var fault *SyntaxError
			require.ErrorAs(t, err, &fault)
			require.Equal(t, value, fault.Value)
			require.True(t, 0 <= fault.Offset && fault.Offset <= len(value))
			return
		}
		require.LessOrEqual(t, len(list), list.union().Len(), "more threads than CPUs")
		text, err := list.MarshalText()
		require.NoError(t, err)
		var again List
		require.NoError(t, again.UnmarshalText(text))
		require.Equal(t, list, again)
	})
}

func TestTextRefusesWhatTheSyntaxForbids(t *testing.T) {
	for _, list := range []List{{NewSet(1), NewSet(1)}, {Set{}}, {NewSet(1, 2), NewSet(2, 3)}} {
		_, err := list.MarshalText()
		assert.Error(t, err, "%v", list)
	}
	list := List{NewSet(1)}
	require.Error(t, list.UnmarshalText([]byte("2,")))
	assert.Equal(t, List{NewSet(1)}, list)
}

func TestCheckListsRefusedAndAllowedCPUs(t *testing.T) {
	list, err := Parse("1,[2-5]:2,9")
	require.NoError(t, err)
	assert.EqualError(t, list.checkWithin(NewSet(0, 1, 2, 3, 8)), "this process may not use CPU 4-5,9; it may use 0-3,8")
	assert.NoError(t, list.checkWithin(NewSet(1, 2, 3, 4, 5, 9)))
	assert.NoError(t, List(nil).Check())
}
