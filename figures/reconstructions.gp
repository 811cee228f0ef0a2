eval figure(5.2)
set style data lines
set xlabel '$t$'
set xtics 0.1
file = 'build/data/reconstructions.csv'
set multiplot layout 1, 2 margins 0.06, 0.98, 0.19, 0.96 spacing 0.11
set key top left
set ytics 0.1
plot file using 't':'u' linetype 9 linewidth 1.5 title '$u$', '' using 't':'U' linetype 1 dashtype 2 title '$U$', \
  '' using 't':'U_hat' linetype 2 title '$\hat U$', '' using 't':'U_check' linetype 3 title '$\check U$'
unset key
set ytics 0.005
set ylabel 'less $u$'
plot file using 't':(0) linetype 9 linewidth 1.5, '' using 't':($3 - $2) linetype 1 dashtype 2, \
  '' using 't':($4 - $2) linetype 2, '' using 't':($5 - $2) linetype 3
unset multiplot
