package billing

// Follow tells the job of the statements that were issued for accounts and pools.
//
// If an issued statement ends where the new statement of the same name starts, the new one opens
// at its closing readings. Whatever the issued one has missed is then billed as an adjustment.
// Call Follow before [Job.Query], because the job needs earlier samples for this.
func (j *Job) Follow(accounts, pools []Statement) {
	j.request.Issued.Follow(j.request.Setup, accounts, pools)
}
