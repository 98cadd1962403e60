include $(shell pkg-config --variable=makefile cinch)

CC = mpicc
# Open MPI's options for four processes on this machine, whatever its cores and whoever the user.
MPIRUN = mpirun --allow-run-as-root --oversubscribe --mca btl self,vader
CFLAGS = -std=c99 -O3 -march=native -fopenmp -Wall -Wextra
CPPFLAGS = $(CINCH_CPPFLAGS)
LDLIBS = $(CINCH_LDLIBS) -llapacke
KERNELS = mttkrp0 mttkrp1 mttkrp2 gram

cp-als: cp-als.o $(KERNELS:=.o)
cp-als.o: $(KERNELS:=.h)

check: cp-als
	OMP_NUM_THREADS=1 python3 check.py $(MPIRUN)

clean:
	rm -f cp-als *.o $(KERNELS:=.c) $(KERNELS:=.h)

.PHONY: check clean
