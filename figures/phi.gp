eval figure(4.6)
set logscale xy
set format xy power
set xrange [1e-8:1e3]; set yrange [1e-18:10]
set xtics 1e-8, 100; set ytics 1e-16, 1e4
set xlabel '$-z$'
set key top right
set style data points
plot 'build/data/phi.csv' using 'x':'naive_1' linetype 2 pointsize 0.15 title '$\varphi_1$, recurrence', \
  '' using 'x':'naive_4' linetype 5 pointtype 5 pointsize 0.15 title '$\varphi_4$, recurrence', \
  '' using 'x':'ours_1' linetype 1 pointsize 0.15 title '$\varphi_1$, as here', \
  '' using 'x':'ours_4' linetype 3 pointtype 7 pointsize 0.15 title '$\varphi_4$, as here'
