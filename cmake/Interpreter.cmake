# Chooses SKEWFLOW_PYTHON, which runs the tests and for which the module is built.

# The Python on the PATH is often a private one that cannot see the system's packages.
if(NOT SKEWFLOW_PYTHON)
  set(skewflow_python python3)
  execute_process(COMMAND python3 -c "import pytest, h5py, vtkmodules.vtkIOXdmf2"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed AND EXISTS /usr/bin/python3)
    set(skewflow_python /usr/bin/python3)
  endif()
  find_program(SKEWFLOW_PYTHON ${skewflow_python} DOC "The Python of the tests and the module")
endif()
