package conffile

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var declaredLatin1 = regexp.MustCompile(`(?i)^\s*<\?xml[^>]*encoding\s*=\s*["'](iso-8859-1|latin-?1|windows-1252|cp1252)["']`)

// decode returns a file as UTF-8 with line feeds. It goes by what the file
// marks, and refuses to guess a code page.
func decode(path string, data []byte) (string, error) {
	text, complete := string(data), true
	// A configuration begins with an ASCII character, so UTF-16 shows even without a mark.
	switch wide := len(data) >= 2; {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00")):
		return "", Position{Source: path}.Errorf("this is not UTF-8 or UTF-16 text; save it as UTF-8")
	case bytes.HasPrefix(data, []byte("\xff\xfe")), wide && data[1] == 0:
		text, complete = fromUTF16(data, binary.LittleEndian)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), wide && data[0] == 0:
		text, complete = fromUTF16(data, binary.BigEndian)
	case declaredLatin1.Match(data) && !utf8.Valid(data):
		text = fromLatin1(data)
	}
	if !complete {
		return "", Position{Source: path}.Errorf("the file ends in the middle of a UTF-16 character")
	}
	text = strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimLeft(text, "\ufeff"))
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of Windows' copy command
	at := Position{Source: path}
	for line := range strings.Lines(text) {
		at.Line++
		if !utf8.ValidString(line) {
			return "", at.Errorf("this line is not UTF-8; save the file as UTF-8")
		}
	}
	return text, nil
}

func fromUTF16(data []byte, order binary.ByteOrder) (text string, complete bool) {
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units)), len(data)%2 == 0
}

// fromLatin1 leaves invalid the bytes on which ISO 8859-1 and Windows-1252 disagree.
func fromLatin1(data []byte) string {
	var text []byte
	for _, b := range data {
		if b < 0xa0 {
			text = append(text, b)
		} else {
			text = utf8.AppendRune(text, rune(b))
		}
	}
	return string(text)
}
