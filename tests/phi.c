/* The phi-functions. */
#include "study/study.h"
#include "tap.h"

int main(void) {
  for (int j = 0; j <= 9; j++) {
    ok(phi_worst_ulps(j) <= 5, "phi_%d is within 5 ulps from 0 to -1e300", j);
    ok(expmid_phi(j, -INFINITY) == 0, "phi_%d vanishes at minus infinity", j);
  }
  ok(expmid_phi(3, 0) == 1.0 / 6 && near(expmid_phi(2, -1), exp(-1), 1e-15),
     "phi_3(0) = 1/6 and phi_2(-1) = 1/e");
  ok(isnan(expmid_phi(-1, -1)) && isnan(expmid_phi(10, -1)) &&
         isnan(expmid_phi(1, 1)) && isnan(expmid_phi(1, NAN)),
     "outside its domain phi is NaN");
  return done_testing();
}
