// Package charset turns the bytes of a file into text: the one place that knows byte-order marks,
// UTF-16 and code pages.
package charset

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\uFEFF"
	nameUTF8      = "utf-8"
)

// Decode returns the text of a file, without a byte-order mark, and the name of the encoding that
// it used. What the file itself marks comes first, then the named encoding, such as "windows-1251"
// or "cp1251", and with neither, UTF-8 or else the code page in which the words are most plausible.
// To spare a copy of a large file, the text may share its memory with data, which must not change.
func Decode(data []byte, name string) (text, chosen string, err error) {
	if name != "" {
		if _, name, err = lookup(name); err != nil {
			return "", "", err
		}
	}
	if chosen = markedEncoding(data); chosen == "" {
		chosen = name
	}
	if chosen == "" {
		chosen = guess(data)
	}
	if chosen == nameUTF8 {
		if at := firstInvalid(data); at >= 0 {
			return "", "", fmt.Errorf("line %d is not valid UTF-8; if the file is whole, name its code page with --encoding",
				1+bytes.Count(data[:at], []byte("\n")))
		}
	} else {
		if strings.HasPrefix(chosen, "utf-16") && len(data)%2 != 0 {
			return "", "", fmt.Errorf("the file ends in the middle of a UTF-16 character: it is cut off")
		}
		e, _, _ := lookup(chosen)
		if data, err = e.NewDecoder().Bytes(data); err != nil {
			return "", "", fmt.Errorf("the file is not in %s: %w", chosen, err)
		}
	}
	// DOS tools end a file with Ctrl-Z.
	return strings.TrimSuffix(strings.TrimLeft(unsafe.String(unsafe.SliceData(data), len(data)), byteOrderMark), "\x1a"), chosen, nil
}

// Note returns what to tell the user if Decode, asked for one encoding, had to guess the chosen
// one. Otherwise it returns "".
func Note(asked, chosen string) string {
	if asked != "" || strings.HasPrefix(chosen, "utf-") {
		return ""
	}
	return fmt.Sprintf("the file does not name its encoding and was read as %s; if names look wrong, give --encoding", chosen)
}

// lookup returns an encoding and its usual name.
func lookup(name string) (encoding.Encoding, string, error) {
	label := strings.ToLower(strings.TrimSpace(name))
	number := strings.TrimLeft(label, "cpwindos-_ ")
	switch number {
	case "437":
		return charmap.CodePage437, "cp437", nil
	case "850":
		return charmap.CodePage850, "cp850", nil
	case "852":
		return charmap.CodePage852, "cp852", nil
	}
	switch label {
	case "utf-32le":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), label, nil
	case "utf-32be":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), label, nil
	case "utf-8-sig":
		return unicode.UTF8, nameUTF8, nil
	}
	alias := map[string]string{"932": "shift_jis", "936": "gbk", "949": "euc-kr", "950": "big5", "65001": nameUTF8, "866": "ibm866"}
	for _, candidate := range []string{label, "windows-" + number, alias[number], strings.NewReplacer("-", "", "_", "").Replace(label)} {
		if e, err := htmlindex.Get(candidate); err == nil && e != encoding.Replacement {
			usual, err := htmlindex.Name(e)
			return e, usual, err
		}
	}
	return nil, "", fmt.Errorf("unknown encoding %q; try utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gbk", name)
}

// markedEncoding recognises a byte-order mark, and UTF-16 without one by its zero bytes.
func markedEncoding(data []byte) string {
	for _, m := range [...]struct{ mark, name string }{
		{byteOrderMark, nameUTF8},
		{"\xff\xfe\x00\x00", "utf-32le"}, {"\x00\x00\xfe\xff", "utf-32be"},
		{"\xff\xfe", "utf-16le"}, {"\xfe\xff", "utf-16be"},
	} {
		if bytes.HasPrefix(data, []byte(m.mark)) {
			return m.name
		}
	}
	head := data[:min(len(data), 1024)]
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/8 && zeros[1] > 8*zeros[0]:
		return "utf-16le"
	case zeros[0] > len(head)/8 && zeros[0] > 8*zeros[1]:
		return "utf-16be"
	}
	return ""
}

// firstInvalid returns the offset of the first byte that is not UTF-8, or −1.
func firstInvalid(data []byte) int {
	if utf8.Valid(data) {
		return -1
	}
	for at := 0; ; {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size <= 1 {
			return at
		}
		at += size
	}
}
