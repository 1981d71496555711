package billing

import "time"

// The methods in this file serve a program that stores the input of a job, so that it can run the
// same job again after the price files and most of the samples are gone.

// PriceColumns returns the rows of the job's price files, for the time of [Job.Query]. A config
// that has them as its [Config.PriceColumns] gives the same report, and reads no file.
func (j *Job) PriceColumns() []PriceColumn {
	query := j.Query()
	return j.request.Setup.PriceColumns(query.From, query.To)
}

// Edges returns, in order, the times at which the job divides usage: the ends of the range, and the
// start of each day, period, band and row of a price file. A charge on peaks also divides it at each
// quarter hour, which is not listed. The quantities of a sound counter depend only on the samples
// next to these times.
func (j *Job) Edges() []time.Time {
	return j.request.Edges()
}
