eval figure(5.6)
set logscale y
set format y power
set xlabel '$t$'
file = 'build/data/steps.csv'
array names[3] = ['midpoint, estimators', 'midpoint, bound', 'gauss3, bound']
set multiplot layout 1, 2 margins 0.09, 0.98, 0.18, 0.87 spacing 0.11
set ylabel 'step $k$'
set xrange [0.46:0.54]; set yrange [1e-5:1]
set xtics 0.02
set key at screen 0.5, 1 center top vertical maxrows 1
plot for [i = 1:3] file using 't':(where(''.(i - 1), 'k')) with fsteps title names[i]
unset key
set ylabel 'error'
set yrange [1e-9:3e-4]
plot 1e-4 with lines linetype 9, \
  for [i = 1:3] file using 't':(where(''.(i - 1), 'error')) with points linetype i pointtype 7 pointsize 0.07 * i, \
  for [i = 2:3] file using 't':(where(''.(i - 1), 'upper')) with lines linetype i linewidth 0.6
unset multiplot
