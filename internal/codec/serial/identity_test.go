package serial

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestIdentify(t *testing.T) {
	python, java := vectors(t, "python"), vectors(t, "java")
	for _, c := range []struct {
		d    Data
		want Identity
		text string
	}{
		{
			python["identified"],
			Identity{Type: TypeDataSerializable, FactoryID: 66, ClassID: -7},
			"IdentifiedDataSerializable with factory id 66 and class id -7",
		},
		{python["portable"], Identity{Type: TypePortable, FactoryID: 3, ClassID: 4}, "Portable with factory id 3 and class id 4"},
		{python["person"], Identity{Type: TypeCompact, SchemaID: 4159042760233063199}, "Compact with schema id 4159042760233063199"},
		{python["pickle"], Identity{Type: TypePickle}, "Python pickle"},
		{java["object"], Identity{Type: TypeJavaSerializable, ClassName: "V$Task"}, `Java Serializable of class "V$Task"`},
		{java["array"], Identity{Type: TypeJavaSerializable, ClassName: "[I"}, `Java Serializable of class "[I"`},
		{
			java["enum"],
			Identity{Type: TypeJavaSerializable, ClassName: "java.util.concurrent.TimeUnit"},
			`Java Serializable of class "java.util.concurrent.TimeUnit"`,
		},
		{java["string"], Identity{Type: TypeJavaSerializable}, "Java Serializable"},
		{java["object"][:20], Identity{Type: TypeJavaSerializable}, "Java Serializable"},
		{fromHex(t, "00000000 fffffffe 00 00000003 612e42"), Identity{Type: TypeDataSerializable, ClassName: "a.B"}, `DataSerializable of class "a.B"`},
		{fromHex(t, "00000000 ffffff9b 00000002 420a"), Identity{Type: TypeJavaExternalizable, ClassName: "B\n"}, `Java Externalizable of class "B\n"`},
		{fromHex(t, "00000000 ffffffc8 0000000000000005"), Identity{Type: TypeCompactWithSchema, SchemaID: 5}, "Compact with schema id 5"},
		{fromHex(t, "00000000 0000000c"), Identity{Type: 12}, "type 12"},
		{nil, Identity{}, "null"},
	} {
		got, err := Identify(c.d)
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, got)
		require.Equal(t, c.text, got.String())
	}
}

func TestIdentifyRefusesWhatIsCutShort(t *testing.T) {
	for _, digits := range []string{
		"00000000 ffff", "00000000 fffffffe", "00000000 fffffffe 01 00000001 000000", "00000000 fffffffe 03 00000001 00000001 05",
		"00000000 fffffffe 00 00000000", "00000000 fffffffe 00 7fffffff 61", "00000000 ffffffff 00000001", "00000000 ffffffc9 00",
	} {
		_, err := Identify(fromHex(t, digits))
		require.ErrorIs(t, err, ErrMalformed, digits)
	}
}

func TestALongClassNameIsCutInMessages(t *testing.T) {
	require.Less(t, len(Identity{Type: TypeJavaSerializable, ClassName: strings.Repeat("a", 1<<16)}.String()), 256)
}
