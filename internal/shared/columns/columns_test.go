package columns

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestColumnsAlignByCharacters(t *testing.T) {
	rows := [][]string{
		{"Name", "kWh", "Note"},
		{"Caffè", "1250", "new"},
		{"Bar", "7"},
	}

	want := "" +
		"> Name    kWh  Note\n" +
		"> Caffè  1250  new\n" +
		"> Bar       7\n"
	require.Equal(t, want, Format("> ", "lrl", rows))
}

func TestColumnWithOnlyAHeadingIsLeftOut(t *testing.T) {
	rows := [][]string{
		{"L1", "N", "Unit"},
		{"230", "", "V"},
	}

	require.Equal(t, " L1  Unit\n230  V\n", Format("", "rrl", rows))
}

func TestSingleRowIsNoHeading(t *testing.T) {
	require.Equal(t, "ok  supply\n", Format("", "lll", [][]string{{"ok", "", "supply"}}))
}

func TestCellStaysOnOneLine(t *testing.T) {
	require.Equal(t, "a b  c\n", Format("", "ll", [][]string{{" a\nb\n", "c"}}))
}

func TestNoRowsGiveNoText(t *testing.T) {
	require.Empty(t, Format("  ", "ll", nil))
}
