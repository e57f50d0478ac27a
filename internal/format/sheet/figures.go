package sheet

import (
	"math"

	"github.com/tstar/tstar/internal/format/cells"
	pb "github.com/tstar/tstar/proto/tstar/v1"
)

// A result's figures are rounded as people read them. The JSON has every digit.

func rounded(x, parts float64) float64 {
	if x = math.Round(x*parts) / parts; x == 0 {
		return 0 // not −0
	}
	return x
}

// timeCell keeps hundredths, and shows tenths unless the time is less than 1.
func timeCell(x float64) cells.Cell {
	if math.Abs(x) < 1 && x != 0 {
		return cells.NumberCell(rounded(x, 1e4))
	}
	cell := cells.NumberCell(rounded(x, 100))
	cell.Format = cells.Tenths
	return cell
}

// floorTenth rounds a delivery time down to what is shown of it, since a later one is not promised.
func floorTenth(x float64) float64 {
	parts := 10.0
	if x < 1 {
		parts = 1e4
	}
	if down := math.Round(x*parts) / parts; down <= x {
		return down
	}
	return math.Floor(x*parts) / parts
}

// floorMinute drops a date's seconds, which a spreadsheet program may show rounded up.
func floorMinute(date string) string {
	if len(date) != len("2006-01-02T15:04:05") {
		return date
	}
	return date[:len("2006-01-02T15:04")] + ":00"
}

// moneyCell keeps cents, and shows them in small amounts.
func moneyCell(x float64) cells.Cell {
	const small = 1000
	cell := cells.NumberCell(rounded(x, 100))
	if cell.Format = cells.Money; math.Abs(x) < small && rounded(x, 100) != math.Round(x) {
		cell.Format = cells.Cents
	}
	return cell
}

func nonZeroMoneyCell(x float64) cells.Cell {
	if x == 0 {
		return cells.Cell{}
	}
	return moneyCell(x)
}

// shareCell shows no doubtful share as 0% or 100%.
func shareCell(x float64) cells.Cell {
	const least = 0.001
	shown := rounded(x, 1e4)
	if 0 < x && x < 1 {
		shown = max(least, min(shown, 1-least))
	}
	return cells.Cell{Text: cells.NumberCell(shown).Text, Kind: cells.Percent}
}

func probabilityCell(p *pb.Probability) cells.Cell {
	if p == nil {
		return cells.Cell{}
	}
	return shareCell(p.GetEstimate())
}
