# flags: --recursion=exact
Same a b : [Next a (Same a b), Last b]
Swap a b : [Next a (Swap b a), Done] # error
Fixed a : [Next a (Fixed Str), Done] # error
