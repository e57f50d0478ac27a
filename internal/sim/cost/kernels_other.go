//go:build !amd64

package cost

import (
	"github.com/tstar/tstar/internal/model"
	"github.com/tstar/tstar/internal/model/simd"
)

func tallyVectors(_ simd.Path, job *tallyJob) { job.tally() }

func payVectors(_ simd.Path, job *payJob) (work, idle model.Quanta) { return job.pay() }
