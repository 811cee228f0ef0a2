eval figure(10.2)
set format xy power
set xrange [2.5e-3:0.12]; set yrange [1e-7:3e-2]
set multiplot layout 2, 2 margins 0.07, 0.99, 0.09, 0.98 spacing 0.08, 0.08
do for [n = 1:4] {
  file = sprintf('tables/example%d.csv', n)
  unset logscale; stats [*:*][*:*] file using 'E_1':'E_T' nooutput; set logscale xy
  set label 1 sprintf('Example %d', n) at graph 0.05, 0.93
  if (n > 2) { set xlabel '$k$' }
  if (n == 1) { set key bottom right } else { unset key }
  plot 2.2 * STATS_max_x * (10 * x)**1.75 linetype 9 with lines notitle, \
    0.12 * STATS_max_y * (10 * x)**2 linetype 9 with lines notitle, \
    file using (1 / $1):'E_T' linetype 1 title '$E_T$', \
    '' using (1 / $1):'E_inf' linetype 6 title '$E_\infty$', \
    '' using (1 / $1):'E_1' linetype 2 title '$E_1$', \
    '' using (1 / $1):'E_U' linetype 3 dashtype 2 title '$\EU$', \
    '' using (1 / $1):'E_B' linetype 4 dashtype 2 title '$\EB$', \
    '' using (1 / $1):'zeta_U' linetype 5 dashtype 2 title '$\zeta_U$'
}
unset multiplot
