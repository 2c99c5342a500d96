#!/usr/bin/env bash
# Unpacks what stands in for phones and boards: adb and adbd, OpenSSH, qemu, and this Mesa for ARM.
#
#     tools/setup-devices.sh FOLDER
#
# Needs Debian on x86-64. It installs nothing, so no server starts. It does nothing if FOLDER is up to date.
set -euo pipefail
script=$(realpath "$0")
mkdir -p "${1:?usage: $0 FOLDER}"
cd "$1"

# The ARM drivers must be of the host's release, since their verdicts are compared.
own_suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
stamp=$(cat "$script" <(echo "$own_suite $PWD") | sha256sum)
[[ -f stamp && $(<stamp) == "$stamp" ]] && exit
if [[ ! -f stamp && -n $(ls -A) ]]; then
    echo "$0: $1 is not empty; name another folder" >&2
    exit 2
fi
echo unfinished >stamp
rm -rf apt bin tools arm64 armhf

mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' | grep '/debian/$' | sed -n 1p) ||
    { echo "$0: apt knows no Debian mirror" >&2 && exit 2; }

# unpack FOLDER SUITE ARCHITECTURE PACKAGE...
unpack() {
    local folder=$1 suite=$2 architecture=$3
    shift 3
    mkdir -p apt/lists/partial apt/cache/archives/partial apt/none "$folder"
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >apt/sources.list
    touch apt/status
    local options=(
        -qq -o "Dir::Etc::sourcelist=$PWD/apt/sources.list" -o "Dir::Etc::sourceparts=$PWD/apt/none"
        -o "Dir::State::lists=$PWD/apt/lists" -o "Dir::State::status=$PWD/apt/status" -o "Dir::Cache=$PWD/apt/cache"
        -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture" -o Acquire::Languages=none
        -o "APT::Sandbox::User=$(id -un)"
    )
    apt-get "${options[@]}" update
    apt-get "${options[@]}" --download-only --no-install-recommends install "$@"
    for package in apt/cache/archives/*.deb; do
        dpkg --extract "$package" "$folder"
    done
    rm -r apt
}

# Debian 13 is the first with adbd. Its programs run on its own C library, through the scripts in bin.
unpack tools trixie amd64 adb adbd openssh-server qemu-user iproute2
libraries=$PWD/tools/usr/lib/x86_64-linux-gnu
mkdir bin
for program in lib/android-sdk/platform-tools/{adb,adbd} sbin/sshd lib/openssh/sshd-{session,auth} bin/{ssh,ssh-keygen,ip}; do
    wrapper=bin/$(basename "$program")
    printf '#!/bin/sh\nexec %s --library-path %s %s "$@"\n' \
        "'$libraries/ld-linux-x86-64.so.2'" "'$libraries:$libraries/android'" "'$PWD/tools/usr/$program'" >"$wrapper"
    chmod +x "$wrapper"
done
mv tools/usr/bin/qemu-{aarch64,arm} bin
rm tools/usr/bin/qemu-*

for architecture in arm64 armhf; do
    unpack "$architecture" "$own_suite" "$architecture" libegl1 libegl-mesa0 libgl1-mesa-dri
    [[ -e $architecture/lib ]] || ln -s usr/lib "$architecture/lib"
done
echo "$stamp" >stamp
