@machine @in-process @elks:networking @must
Feature: The machine's shell
  It has enough of sh for the manuals' how-tos, and reaches only the machine's own disk and programs.

  Background:
    Given the machine boots

  @id:shell.lines
  Scenario Outline: A line does what sh would do (<case>)
    When I type "<line>\n"
    Then it says "\n<output>"

    Examples:
      | case        | line                                                        | output                                          |
      | sequence    | echo a; echo b                                              | a\nb\n                                          |
      | files       | echo a > f; echo b >> f; cat < f                            | a\nb\n                                          |
      | pipe        | echo abc \| cat \| hd                                       | 000000: 61 62 63 0a                             |
      | quotes      | A=1; echo '$A' \\"$A  *\\"                                  | $A 1  *\n                                       |
      | and-or      | cat absent 2> /dev/null && echo a \|\| echo b               | b\n                                             |
      | glob        | echo /etc/h* /etc/z*                                        | /etc/hosts /etc/z*\n                            |
      | directories | mkdir -p a/b; cd a/b; pwd                                   | /root/a/b\n                                     |
      | remove      | mkdir -p a/b; echo > c; mv c d; rm -r a; ls                 | d\n                                             |
      | link        | ln -s /etc e; ls e; rm e; ls -a                             | hosts\nnet.cfg\nprofile\n#                      |
      | long        | echo abc > f; chmod 755 f; ls -l f                          | -rwxr-xr-x 1 root root        4                 |
      | to-itself   | echo a > f; cat f >> f; cat f                               | a\na\n#                                         |
      | unknown     | /usr/bin/id; echo $?                                        | /usr/bin/id: not found\n127\n                   |
      | syntax      | echo a &\necho $?                                           | sh: syntax error: & is unexpected\n# echo $?\n2 |
      | link-loop   | ln -s a a; cat a                                            | cat: a: No such file or directory               |
      | cp          | echo a > f; chmod 700 f; cp f /tmp; cat /tmp/f; ls -l /tmp  | a\n-rwx------                                   |
      | cp-itself   | echo a > f; cp f .; cat f                                   | cp: /root/f cannot be copied onto itself\na\n   |
      | wc          | echo one two > f; wc f; wc -l < f                           | {6* }1       2       8 f\n{6* }1\n              |
      | grep        | grep -n 'elks1[67]' /etc/hosts                              | 4:10.0.2.16 elks16 tlvc16\n5:10.0.2.17          |
      | grep-basic  | echo 'a+b' \| grep 'a+b'; echo aab \| grep -Ec 'a+b'        | a+b\n1\n                                        |
      | grep-status | grep -iv . /etc/hosts; echo $?; grep a absent 2> e; echo $? | 1\n2\n                                          |
      | man         | man ktcp \| grep MTU \| wc -l                               | {6* }2\n                                        |
      | man-card    | man ne                                                      | ne0 drives the NE1000                           |
      | man-program | man sercat                                                  | Usage: sercat                                   |

  @id:shell.date
  Scenario: date tells the time
    When I type "date; sleep 60; date\n"
    Then the output matches /^\w\w\w \w\w\w \d\d (\d\d:\d\d):\d\d \d{4}\n\w\w\w \w\w\w \d\d (?!\1)\d\d:/

  @id:shell.editing
  Scenario: On a screen that has a type, the up arrow recalls a line and Tab completes a name
    When I type "TERM=ansi\n"
    And I type "wc -l /etc/ho\t\n"
    And I type "\x1B[A\n"
    Then it says "5 /etc/hosts"

  @id:shell.interrupt
  Scenario: Ctrl-C ends a command and the rest of its line
    When I type "sleep 100; echo late\n" and, 1 second later, "\x03"
    And I type "echo $?\n"
    Then it prints "echo $?\n130\n# "
