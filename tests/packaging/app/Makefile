include $(shell pkg-config --variable=makefile cinch)

CFLAGS = -fopenmp
CPPFLAGS = $(CINCH_CPPFLAGS)
LDLIBS = $(CINCH_LDLIBS)

main: main.o spgemm.o trace.o
main.o: spgemm.h trace.h
