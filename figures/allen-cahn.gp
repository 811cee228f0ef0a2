eval figure(5)
set xlabel '$x$'
set yrange [-1.1:1.4]
set ytics 0.5
set xtics 0.5
set xzeroaxis linetype 9
shades = '#b7cde8 #86abd6 #5686c0 #2f63a5 #0e3566'
times = '0 0.25 0.5 0.75 1'
problems = 'stated run'
array titles[2] = ['As stated', 'As it seems to have been run']
set multiplot layout 1, 2 margins 0.08, 0.98, 0.18, 0.89 spacing 0.07
do for [n = 1:2] {
  set title titles[n] offset 0, -0.8
  if (n == 1) { set ylabel '$u$'; unset key } else { unset ylabel; set key bottom right samplen 1.5 spacing 1.05 maxrows 3 }
  plot for [i = 1:5] 'build/data/allen-cahn.csv' using 'x':(where(word(problems, n).' '.word(times, i), 'u')) \
    with lines linecolor rgb word(shades, i) title sprintf('$t=%s$', word(times, i))
}
unset multiplot
