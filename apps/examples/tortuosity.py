import sys

import ghostmg

print(ghostmg.effective(sys.argv[1], {0: 1.0})["tortuosity"])  # of the voxels that are 0 in the given scan
