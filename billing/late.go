package billing

// Follow tells the job about the statements that were last issued for accounts and pools.
//
// If an issued statement ends where the new statement of the same name starts, the new statement
// opens at the issued closing readings. Whatever the issued statement has missed is then billed as
// an adjustment. Call Follow before [Job.Query], because the job needs earlier samples for this.
func (j *Job) Follow(accounts, pools []Statement) {
	j.request.Issued.Follow(j.request.Setup, accounts, pools)
}
