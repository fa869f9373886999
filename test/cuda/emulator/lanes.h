#pragma once
#include "kernel.h"

/** Runs a launch on the calling thread, with its blocks, and their lanes between barriers, in shuffled order. */
Misdeed runKernel(const Kernel& kernel, const unsigned long long* slots, unsigned blocks, unsigned lanes);
