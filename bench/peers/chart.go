package main

import (
	"fmt"
	"html"
	"slices"
	"strings"
)

// panel is a group of bars on one scale.
type panel struct {
	title string
	bars  []bar
}

type bar struct {
	label string
	series
}

// chart draws each median as a bar, and the least and the most as a line across it.
func chart(panels []panel) string {
	const width, labelWidth, barsWidth, rowHeight = 720, 190, 460, 24
	var body strings.Builder
	y := 0
	for _, p := range panels {
		y += rowHeight
		fmt.Fprintf(&body, `<text x="12" y="%d" font-weight="bold">%s</text>`+"\n", y, html.EscapeString(p.title))
		y += rowHeight / 2
		most := 0.0
		for _, b := range p.bars {
			most = max(most, slices.Max(b.series))
		}
		x := func(v float64) float64 { return labelWidth + barsWidth*v/most }
		for _, b := range p.bars {
			colour := "#a8b0b8"
			if strings.HasPrefix(b.label, "Cobnut") {
				colour = "#c77b30"
			}
			fmt.Fprintf(&body, `<text x="%d" y="%d" text-anchor="end">%s</text>`, labelWidth-8, y+13, html.EscapeString(b.label))
			fmt.Fprintf(&body, `<rect x="%d" y="%d" width="%.1f" height="18" fill="%s"/>`, labelWidth, y, x(b.median())-labelWidth, colour)
			fmt.Fprintf(&body, `<path d="M%.1f %dH%.1f" stroke="#222"/>`, x(slices.Min(b.series)), y+9, x(slices.Max(b.series)))
			fmt.Fprintf(&body, `<text x="%.1f" y="%d">%s</text>`+"\n", x(slices.Max(b.series))+6, y+13, rounded(b.median()))
			y += rowHeight
		}
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%%" height="100%%" fill="#fff"/>
%s</svg>
`, width, y+rowHeight/2, &body)
}
