eval figure(11)
set logscale xy
set format x power
set xrange [3e-4:1e-10]; set yrange [0.05:200]
set xtics (1e-4, 1e-6, 1e-8, 1e-10)
problems = 'example3-2d allen-cahn example3-3d plate'
array titles[4] = ['Example 3 on $512^2$', 'Allen--Cahn on $512^2$', 'Example 3 on $64^3$', 'Plate']
contenders = 'plain tuned tuned-optimised steps tol certified'
array names[6] = ['CVODE as it comes', 'CVODE tuned', 'tuned and optimised', 'expmid, no bound', 'expmid, best TOL', 'expmid, TOL the target']
array colours[6] = [2, 5, 4, 1, 6, 3]
set multiplot layout 2, 2 margins 0.09, 0.98, 0.09, 0.88 spacing 0.08, 0.08
do for [p = 1:4] {
  set label 1 titles[p] at graph 0.04, 0.96
  if (p == 1) { set key at screen 0.53, 1 center top vertical maxrows 2 } else { unset key }
  set xlabel (p > 2 ? 'measured error' : '')
  set ylabel (p % 2 ? 'seconds' : '')
  # The plate has no transform to tune with, and no search for the best TOL.
  plot for [c in (p < 4 ? '1 2 3 4 5 6' : '1 4 6')] 'data/bench.csv' using 'error':(strcol(3) eq word(contenders, int(c)) ? where(word(problems, p), 'seconds') : NaN) \
    linetype colours[int(c)] dashtype 2 - (int(c) > 3) title names[int(c)]
}
unset multiplot
