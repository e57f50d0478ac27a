package cells

import (
	"math"
	"strconv"
	"strings"
)

// A Format is what a workbook's number format adds to a number, or how it rounds it.
type Format struct {
	Prefix, Suffix string // such as a currency, or the "weeks" of 0 "weeks"
	Digits         int    // the fewest before the decimal mark
	Places         int    // the fewest after it
	Grouped        bool   // in thousands
}

// Shown returns the cell as a person sees it, but with no digit rounded away. It tells the id 1.10
// from 1.1, and 007 from 7.
func (c Cell) Shown() string {
	f := c.Format
	if f == nil || c.Kind != Number {
		return c.Text
	}
	whole, fraction, _ := strings.Cut(c.Text, ".")
	if whole[0] != '-' {
		whole = strings.Repeat("0", max(0, f.Digits-len(whole))) + whole
	}
	for at := len(whole) - 3; f.Grouped && at > 0; at -= 3 {
		whole = whole[:at] + "," + whole[at:]
	}
	if fraction += strings.Repeat("0", max(0, f.Places-len(fraction))); fraction != "" {
		whole += "." + fraction
	}
	return strings.TrimSpace(f.Prefix + whole + f.Suffix)
}

// A style is what a workbook says of a cell beside its value.
type style struct {
	kind   Kind // of a number
	format *Format
	hours  bool // a number is a length of time, in days of 24 hours, shown like 36:30
	indent uint8
	struck bool
}

// builtInFormats holds the codes that workbooks know by number, other than those of dates.
var builtInFormats = map[int]string{
	2: "0.00", 3: "#,##0", 4: "#,##0.00", 5: "$#,##0", 6: "$#,##0", 7: "$#,##0.00", 8: "$#,##0.00", 9: "0%", 10: "0.00%", 46: "[h]:mm:ss",
}

func (b *workbook) readStyles(part string) error {
	if b.parts[part] == nil {
		return nil
	}
	var sheet struct {
		Custom []struct {
			ID   int    `xml:"numFmtId,attr"`
			Code string `xml:"formatCode,attr"`
		} `xml:"numFmts>numFmt"`
		Fonts []struct {
			Strike *struct {
				Value string `xml:"val,attr"`
			} `xml:"strike"`
		} `xml:"fonts>font"`
		Cells []struct {
			Format    int `xml:"numFmtId,attr"`
			Font      int `xml:"fontId,attr"`
			Alignment struct {
				Indent string `xml:"indent,attr"`
			} `xml:"alignment"`
		} `xml:"cellXfs>xf"`
	}
	if err := b.decode(part, &sheet); err != nil {
		return err
	}
	known := map[int]style{}
	for id, code := range builtInFormats {
		known[id] = styleOfCode(code)
	}
	for _, f := range sheet.Custom {
		known[f.ID] = styleOfCode(f.Code)
	}
	for _, c := range sheet.Cells {
		s, ok := known[c.Format]
		switch id := c.Format; {
		case ok:
		case 14 <= id && id <= 22, 27 <= id && id <= 36, 45 <= id && id <= 47, 50 <= id && id <= 58:
			s.kind = Date
		default:
			s.kind = Number
		}
		levels, _ := strconv.ParseUint(c.Alignment.Indent, 10, 8)
		s.indent = uint8(min(levels*indentStep, math.MaxUint8))
		if 0 <= c.Font && c.Font < len(sheet.Fonts) {
			strike := sheet.Fonts[c.Font].Strike
			s.struck = strike != nil && strike.Value != "0" && strike.Value != "false"
		}
		b.styles = append(b.styles, s)
	}
	return nil
}

// styleOfCode reads the part of a number format that is for positive numbers.
func styleOfCode(code string) style {
	code = code[:min(len(code), 255)] // the longest that Excel writes
	if strings.HasPrefix(strings.ToLower(code), "[h") {
		return style{kind: Number, hours: true, format: &Format{Suffix: " h"}}
	}
	s, f := style{kind: Number}, Format{}
	literal, zeros := &f.Prefix, &f.Digits
	for at := 0; at < len(code) && code[at] != ';'; at++ {
		switch c := code[at]; {
		case c == '"':
			length := strings.IndexByte(code[at+1:]+`"`, '"')
			*literal, at = *literal+code[at+1:at+1+length], at+1+length
		case c == '[':
			length := strings.IndexByte(code[at:]+"]", ']')
			if currency, ok := strings.CutPrefix(code[at:at+length], "[$"); ok {
				symbol, _, _ := strings.Cut(currency, "-")
				*literal += symbol
			}
			at += length
		case c == '\\' && at+1 < len(code):
			at++
			*literal += code[at : at+1]
		case c == '_' || c == '*':
			at++
		case len(code) >= at+len("General") && strings.EqualFold(code[at:at+len("General")], "General"):
			literal, at = &f.Suffix, at+len("General")-1
		case c == '0':
			literal, *zeros = &f.Suffix, *zeros+1
		case c == '#' || c == '?' || c == '@' || c == '/':
			literal = &f.Suffix
		case c == '.':
			zeros = &f.Places
		case c == ',':
			f.Grouped = true
		case c == '%':
			s.kind = Percent
		case c|0x20 == 'e' && at+1 < len(code) && (code[at+1] == '+' || code[at+1] == '-'):
			return s
		case strings.IndexByte("ymdhsYMDHS", c) >= 0:
			return style{kind: Date}
		default:
			*literal += code[at : at+1]
		}
	}
	f.Prefix, f.Suffix = strings.ToValidUTF8(f.Prefix, ""), strings.ToValidUTF8(f.Suffix, "")
	if f.Digits == 1 {
		f.Digits = 0
	}
	if f != (Format{}) {
		s.format = &f
	}
	return s
}
