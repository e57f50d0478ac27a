package charset

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func encoded(t *testing.T, text, name string) []byte {
	t.Helper()
	e, _, err := lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	data, err := e.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestGuessedCodePages(t *testing.T) {
	for name, samples := range map[string][]string{
		"windows-1252": {"Diseño del área", "Bétonnage des fenêtres à côté", "Gerüst für Außenwände", "Fundação e instalações", "Grävning på väg",
			"Attività", "Støbning af kælder", "Pipe 45° – £200 ½ m²", "Café", "The owner’s “review”"},
		"windows-1250": {"Wykonanie ścian żelbetowych, łączenie", "Výkop základů a bednění stěn, střecha", "Födém és tető készítése, műszaki"},
		"windows-1254": {"Kazı işleri ve temel altı yalıtımı"},
		"windows-1257": {"Pamatų įrengimas ir sienų mūrijimas"},
		"windows-1251": {"Монтаж фундамента", "ЗЕМЛЯНЫЕ РАБОТЫ", "Задача 1", "Улаштування підлоги", "кладка стен"},
		"windows-1256": {"أعمال الحفر والردم", "صب الخرسانة المسلحة للقواعد"},
		"windows-1253": {"Εκσκαφή θεμελίων και σκυροδέτηση"},
		"windows-1255": {"חפירת יסודות ויציקת בטון"},
		"windows-874":  {"งานขุดดินและเทคอนกรีตฐานราก"},
		"gbk":          {"基础开挖,混凝土浇筑", "外墙涂料,竣工验收"},
		"big5":         {"基礎開挖,混凝土澆置"},
		"shift_jis":    {"基礎工事,コンクリート打設"},
		"euc-kr":       {"기초 공사,콘크리트 타설", "외벽 마감"},
		"utf-8":        {"Монтаж, Diseño, 基础"},
		"utf-16le":     {"plain", "Монтаж"},
		"utf-16be":     {"Diseño"},
	} {
		for _, sample := range samples {
			want := "id,name,duration\nA," + sample + ",5\n"
			if got, chosen, err := Decode(encoded(t, want, name), ""); got != want || chosen != name {
				t.Errorf("%s in %s was read in %s as %q (%v)", sample, name, chosen, got, err)
			}
		}
	}
}

func TestMarksBeatNamesAndNamesBeatGuesses(t *testing.T) {
	for _, name := range []string{"utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"} {
		if got, chosen, _ := Decode(encoded(t, "\uFEFFБетон", name), "cp1252"); got != "Бетон" || chosen != name || Note("", chosen) != "" {
			t.Errorf("%s was read in %s as %q", name, chosen, got)
		}
	}
	for _, name := range []string{"1251", "CP1251", "windows-1251", "win1251", "Windows_1251"} {
		if got, chosen, _ := Decode([]byte("Caf\xe9"), name); got != "Cafй" || Note(name, chosen) != "" {
			t.Errorf("%s gave %q", name, got)
		}
	}
	if !strings.Contains(Note("", "windows-1251"), "windows-1251") {
		t.Error("a guess is not reported")
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range [][3]string{
		{"a", "klingon", "unknown encoding"},
		{"a\nCaf\xe9", "utf8", "line 2"},
		{"Монтаж\xd0", "", "not valid UTF-8"},
		{"\xff\xfea\x00b", "", "cut off"},
	} {
		if _, _, err := Decode([]byte(c[0]), c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[2])
		}
	}
}

func TestMacRomanIsToldFromWindowsPunctuation(t *testing.T) {
	for page, texts := range map[*charmap.Charmap][]string{
		charmap.Macintosh:   {"Durée,Prédécesseurs", "Vorgänger;Prüfung", "Diseño,3 días", "Duración", "Duração"},
		charmap.Windows1252: {"Owner’s review", "l’eau – d’abord", "Dig—then pour", "“Go” at €5", "Diseño,3 días"},
	} {
		for _, want := range texts {
			data, _ := page.NewEncoder().Bytes([]byte(want))
			if got, chosen, _ := Decode(data, ""); got != want {
				t.Errorf("%q was read in %s as %q", want, chosen, got)
			}
		}
	}
}
