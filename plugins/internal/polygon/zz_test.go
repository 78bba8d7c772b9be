package polygon
import ("testing";"os";"encoding/csv";"fmt";"math";"syscall";"time"
"github.com/selfit-dev/selfit/core"
"github.com/selfit-dev/selfit/plugins")
func cpu() time.Duration { var r syscall.Rusage; syscall.Getrusage(0,&r); return time.Duration(r.Utime.Nano()+r.Stime.Nano()) }
func load(name string) (*core.Table, []float64) {
 f,_:=os.Open("/work/shared/workloads/geometry/polygon-"+name+".train.csv"); rows,_:=csv.NewReader(f).ReadAll()
 tb:=&core.Table{Header:rows[0],Rows:rows[1:]}; s,_:=tb.Numbers("rows"); for i:=range s {s[i]/=41053}; return tb,s }
func TestZZ(t *testing.T){
 ctx:=t.Context()
 for _,name:=range []string{"states","counties"} {
  tb,s:=load(name); c0:=cpu()
  f,_:=read(ctx,tb,core.ReadOptions{}); c1:=cpu()
  r,err:=core.Fit(ctx,core.Problem{Family:f,Selectivities:s},core.Settings{Seed:1}); if err!=nil {t.Fatal(err)}
  c2:=cpu()
  if os.Getenv("PROF")!="" {continue}
  var draws []core.Draw; for i:=range s {draws=append(draws,core.Draw{Range:i,Count:20+int(s[i]*6e5)})}
  sm,_:=f.Sample(ctx,draws,7)
  cells:=map[[2]int]float64{}
  key:=func(p []float64)[2]int{return [2]int{int(math.Floor(p[0]/0.47+.3)),int(math.Floor(p[1]/0.59+.3))}}
  for i,b:=range sm {for k:=range b.Len(){cells[key(b.At(k))]+=s[i]/float64(b.Len())}}
  for k,w:=range r.Distribution.Weights {cells[key(r.Distribution.Points.At(k))]-=w}
  var d float64; for _,v:=range cells {d+=math.Abs(v)*41053/float64(len(cells))}
  fmt.Println(name,"read",c1-c0,"fit",c2-c1,"points",len(r.Distribution.Weights),"deviation",d,r.PriorKind)
 }
}
func TestYY(t *testing.T){
 ctx:=t.Context(); p,err:=plugins.Start(ctx,"/tmp/w/bin-polygon/selfit-family-polygon",plugins.Options{}); if err!=nil{t.Fatal(err)}; defer p.Close()
 tb,s:=load("counties"); f,_:=p.Kind().Read(ctx,tb,core.ReadOptions{})
 for range 3 {core.Fit(ctx,core.Problem{Family:f,Selectivities:s},core.Settings{Seed:1})}
}
