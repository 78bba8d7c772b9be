package core

import "context"

func (f *fitter) smooth(context.Context) error { return nil }
