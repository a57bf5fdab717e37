# Starts the shell $1 on a pseudo-terminal, which Node cannot make, and types each other argument as a line.

zmodload zsh/zpty
zpty shell "stty rows 50 columns 400; exec $1"
shift

for line in "$@"; do
  (( count += 1 ))
  zpty -w -n shell "$line"$'\r'"printf 'done-%s.' $count"$'\r'

  screen=
  until [[ $screen == *done-$count.* ]]; do
    zpty -r shell screen $'*(done-'$count$'.|\e\\[0c)*' || exit 1

    # fish waits for the terminal to say what it is.
    [[ $screen == *$'\e[0c'* ]] && zpty -w -n shell $'\e[?62c'
  done
done

zpty -d shell
