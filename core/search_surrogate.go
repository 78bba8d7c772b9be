package core

import "github.com/selfit-dev/selfit/internal/base/kernel"

// surrogate is a smooth stand-in for a loss: log cosh for l1, and log-sum-exp for
// linf. Its negative gradient is the signed range weights of the paper's MWU
// (section 2.2): each range has one weight that grows exponentially with its
// shortfall and one that grows with its excess.
type surrogate struct {
	loss  Loss
	truth []float64
	// temperature is the residual at which those weights differ by a factor e². The
	// surrogate approaches the loss as temperature falls. L2 is smooth already.
	temperature, coldest float64

	excess []float64 // storage for the weights that grow with the excess
}

// cool brings the surrogate closer to the loss, but not closer than delta needs.
func (s *surrogate) cool() {
	s.temperature = max(cooling*s.temperature, s.coldest)
}

func (s *surrogate) quadratic() bool { return s.loss == L2 }

func (s *surrogate) negativeGradient(y, estimates []float64) {
	n := float64(len(y))
	switch s.loss {
	case L2:
		kernel.Blend(y, 2/n, s.truth, -2/n, estimates)
	case L1: // each range's two weights sum to 1/n, so y is tanh(residual/temperature)/n
		kernel.Blend(y, 2/s.temperature, s.truth, -2/s.temperature, estimates)
		kernel.Exp(y, y, 0)
		for i, odds := range y {
			y[i] = (odds - 1) / ((odds + 1) * n)
		}
	default: // the weights of all the ranges together sum to 1
		s.excess = kernel.Resize(s.excess, len(y))
		worst := max(
			kernel.Blend(y, 1/s.temperature, s.truth, -1/s.temperature, estimates),
			kernel.Blend(s.excess, -1/s.temperature, s.truth, 1/s.temperature, estimates))
		total := kernel.Exp(y, y, worst) + kernel.Exp(s.excess, s.excess, worst)
		kernel.Blend(y, 1/total, y, -1/total, s.excess)
	}
}
