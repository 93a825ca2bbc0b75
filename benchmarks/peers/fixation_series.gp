\\ t_1^N of the Moran process through beta^K, with symbolic u and v, by prefix sums of power series.
\\ Prints the seconds it took, and the sum of the coefficients at u = 2, v = 3.
['b, 'u, 'v];  \\ The order in which variables first appear sets their priority.
fixation(N, K) = {
  my(z = 'b + O('b^(K + 1)), gam, inv, S, total = 0);
  gam = vector(N, k, if(k == 1, 1 + O('b^(K + 1)), exp(-z * ('u * k * (k - 1) / 2 + 'v * (k - 1)))));
  inv = vector(N, k, subst(gam[k], 'b, -'b));
  S = gam;
  for (k = 2, N, S[k] += S[k - 1]);
  for (j = 1, N - 1,
    total += S[j] * (S[N] - S[j]) * (j * inv[j + 1] + (N - j) * inv[j]) / (j * (N - j)));
  N * total / S[N];
}
start = getabstime();
result = fixation(1000, 12);
print((getabstime() - start) / 1000.);
print(substvec(truncate(result), ['b, 'u, 'v], [1, 2, 3]));
quit();
