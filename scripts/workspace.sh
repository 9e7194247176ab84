# Shared by `setup` and `with-ros`: which ROS to use, and where its workspace is.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)

if [[ -n ${DISTRO-} ]]; then
  flavour=$DISTRO
elif [[ -n ${ROS_DISTRO-} && -n ${AMENT_PREFIX_PATH-} && ${AMENT_PREFIX_PATH} != *"$root/.ros/"*"/venv"* ]]; then
  flavour=sourced-$ROS_DISTRO
elif [[ -L $root/.venv && $(readlink "$root/.venv") != *sourced-* ]]; then
  flavour=$(basename "$(dirname "$(readlink "$root/.venv")")")
else
  flavour=jazzy
fi
if [[ $flavour == sourced-[a-i]* ]]; then
  echo "This package needs ROS 2 Jazzy or later, and ${flavour#sourced-} is sourced." \
    "DISTRO=jazzy uses Jazzy's wheels in its place." >&2
  exit 2
elif [[ $flavour != sourced-* && ! -f $root/requirements/ros-$flavour.txt ]]; then
  echo "DISTRO is jazzy or kilted, not '$flavour'." >&2
  exit 2
fi
workspace=$root/.ros/$flavour
venv=$workspace/venv

# The wheels re-execute Python once to set the library path, and mark that in the environment.
unset _ROS_WHEELS_BOOTSTRAP_COMPLETE
[[ $flavour == sourced-* ]] || unset AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH PYTHONPATH LD_LIBRARY_PATH

enter_underlay() {
  export VIRTUAL_ENV=$venv PATH=$venv/bin:$PATH
  [[ $flavour == sourced-* ]] || export AMENT_PREFIX_PATH=$venv CMAKE_PREFIX_PATH=$venv ROS_DISTRO=$flavour
}
