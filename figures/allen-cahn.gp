eval figure(4.6)
set xlabel '$x$'
set ylabel '$u$'
set ytics 0.5
set key top left
set xzeroaxis linetype 9
shades = '#b7cde8 #86abd6 #5686c0 #2f63a5 #0e3566'
times = '0 0.25 0.5 0.75 1'
plot for [i = 1:5] 'build/data/allen-cahn.csv' using 'x':(where(word(times, i), 'u')) \
  with lines linecolor rgb word(shades, i) title sprintf('$t=%s$', word(times, i))
