eval figure(5.2)
set logscale y
set format y power
set xlabel '$t$'
set xrange [0:100]
file = 'build/data/long.csv'
set key at screen 0.5, 1 center top vertical maxrows 1
plot 1e-6 with lines linetype 9 title 'tolerance', \
  file using 't':'upper' with lines linetype 1 title 'proved bound', \
  file using 't':'error' linetype 2 linewidth 0.5 title 'true error'
