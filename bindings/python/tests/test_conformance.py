import semsub
from semsub.testing import conformance

test_the_package_passes_the_suite = conformance(semsub.request)
