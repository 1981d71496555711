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
		{Like: 1, Span: Span{From: 12, To: 15}, Count: 1},
		{Like: 2, Span: Span{From: 10, To: 18}, Count: 1},
		{Like: 2, Span: Span{From: 18, To: 20}, Count: 2},
	}, Vacancies(tenancies, Span{From: 10, To: 20}))
}
