package allocate

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func tenancyOf(from, to int64, parts ...string) Tenancy {
	return Tenancy{Parts: parts, Span: Span{From: from, To: to}}
}

func TestVacancies(t *testing.T) {
	tests := []struct {
		name      string
		tenancies []Tenancy
		want      []Vacancy
	}{
		{
			name: "a flat, and two garages on one meter",
			tenancies: []Tenancy{
				tenancyOf(0, 12, "flat"), tenancyOf(15, 99, "flat"),
				tenancyOf(0, 5, "garages"), tenancyOf(0, 18, "garages"),
			},
			want: []Vacancy{
				{TenancyIndex: 2, Span: Span{From: 10, To: 18}, EmptyUnits: 1},
				{TenancyIndex: 1, Span: Span{From: 12, To: 15}, EmptyUnits: 1},
				{TenancyIndex: 2, Span: Span{From: 18, To: 20}, EmptyUnits: 2},
			},
		},
		{
			name:      "the next tenant has one more meter",
			tenancies: []Tenancy{tenancyOf(0, 15, "flat"), tenancyOf(15, 99, "flat", "cellar")},
		},
		{
			name:      "the next tenant has one meter less, and comes later",
			tenancies: []Tenancy{tenancyOf(0, 12, "flat", "cellar"), tenancyOf(15, 99, "flat")},
			want:      []Vacancy{{TenancyIndex: 1, Span: Span{From: 12, To: 15}, EmptyUnits: 1}},
		},
		{
			name:      "two flats are joined",
			tenancies: []Tenancy{tenancyOf(0, 12, "a"), tenancyOf(0, 15, "b"), tenancyOf(15, 99, "a", "b")},
			want:      []Vacancy{{TenancyIndex: 0, Span: Span{From: 12, To: 15}, EmptyUnits: 1}},
		},
		{
			name:      "a flat is divided",
			tenancies: []Tenancy{tenancyOf(0, 15, "a", "b"), tenancyOf(15, 99, "a"), tenancyOf(17, 99, "b")},
			want:      []Vacancy{{TenancyIndex: 2, Span: Span{From: 15, To: 17}, EmptyUnits: 1}},
		},
		{
			name:      "neighbours have a meter in common, and one leaves",
			tenancies: []Tenancy{tenancyOf(0, 15, "a", "yard"), tenancyOf(0, 99, "b", "yard")},
			want:      []Vacancy{{TenancyIndex: 0, Span: Span{From: 15, To: 20}, EmptyUnits: 1}},
		},
	}
	for _, test := range tests {
		t.Run(test.name, func(t *testing.T) {
			require.Equal(t, test.want, Vacancies(test.tenancies, Span{From: 10, To: 20}))
		})
	}
}
