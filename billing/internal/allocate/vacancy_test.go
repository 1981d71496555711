package allocate

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestVacancies(t *testing.T) {
	tenancies := []Tenancy{
		{Premises: "flat", Span: Span{From: 0, To: 12}},
		{Premises: "flat", Span: Span{From: 15, To: 99}},
		{Premises: "garages", Span: Span{From: 0, To: 5}},
		{Premises: "garages", Span: Span{From: 0, To: 18}},
	}

	require.Equal(t, []Vacancy{
		{TenancyIndex: 1, Span: Span{From: 12, To: 15}, EmptyUnits: 1},
		{TenancyIndex: 2, Span: Span{From: 10, To: 18}, EmptyUnits: 1},
		{TenancyIndex: 2, Span: Span{From: 18, To: 20}, EmptyUnits: 2},
	}, Vacancies(tenancies, Span{From: 10, To: 20}))
}
