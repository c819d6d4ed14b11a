using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;
using Conformance.Drivers.Serial;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Machine.Commands;

/// <summary>ps, kill, meminfo, stty, and the ways to end a boot.</summary>
internal sealed class SystemCommands(Kernel kernel)
{
    private const int FirstSegment = 0x3240,
        Paragraph = 16;

    // No memory is simulated. These are the manual's figures, laid out one process after another.
    private static readonly Dictionary<string, (int Heap, int Free, int Size)> Sizes = new()
    {
        ["/bin/init"] = (3072, 2012, 12864),
        ["/bin/getty"] = (0, 1966, 13136),
        ["-/bin/sh"] = (1164, 8860, 66688),
        ["ktcp"] = (3072, 32690, 75696),
        ["telnetd"] = (0, 1996, 15376),
        ["ftpd"] = (0, 11406, 32992),
        ["ps"] = (1024, 1188, 13568),
    };

    public IEnumerable<ProgramEntry> All =>
        [
            ProgramEntry.Simple("ps", "ps: list the processes", "", 0, (_, process) => ListProcesses(process)),
            new("kill", "kill [-signal] pid ...: end processes", KillAsync),
            ProgramEntry.Simple("meminfo", "meminfo: the kernel's heap", "", 0, (_, process) =>
                process.PrintLine($"Kernel heap: {Cards.HeapSize} bytes, {kernel.Cards.HeapFree} free")
            ),
            new("stty", "stty [raw|-raw|sane|echo|-echo|baud ...]: set the terminal", (_, arguments, process, _) =>
                Task.FromResult(SetTerminal(arguments, process))
            ),
            ProgramEntry.Simple("reboot", "reboot: boot again", "", 0, (_, _) => kernel.Halt(true)),
            ProgramEntry.Simple("halt", "halt: switch the machine off", "", 0, (_, _) => kernel.Halt(false)),
        ];

    private void ListProcesses(Process process)
    {
        process.PrintLine("  PID   GRP  TTY USER STAT CSEG DSEG  HEAP   FREE   SIZE COMMAND");
        var segment = FirstSegment;
        foreach (var job in kernel.Userland.Jobs)
        {
            var (heap, free, size) = Sizes.GetValueOrDefault(job.Command.Split(' ')[0], Sizes["ps"]);
            var state = job == Job.Of(process) ? 'R' : 'S';
            process.PrintLine(
                $"{job.Id,5} {(job.Id == 1 ? 0 : job.Group),5} {job.Line?.Name,4} root    {state} "
                    + $"{(ushort)segment:x4} {(ushort)(segment + size / Paragraph / 2):x4} {heap,5} {free,6} {size,6} {job.Command}"
            );
            segment += size / Paragraph;
        }
    }

    /// <summary>Every signal ends its process.</summary>
    private async Task<int> KillAsync(string _, IReadOnlyList<string> arguments, Process process, CancellationToken cancellation)
    {
        var ids = arguments.SkipWhile(argument => argument.StartsWith('-')).ToList();
        foreach (var id in ids.Count > 0 ? ids : throw new UsageException("usage: kill [-signal] pid ..."))
        {
            var doomed = kernel.Userland.Jobs.FirstOrDefault(job => $"{job.Id}" == id) ?? throw new IOException($"{id}: No such process");
            await kernel.KillAsync(job => job == doomed);
        }
        return 0;
    }

    private static int SetTerminal(IReadOnlyList<string> arguments, Process process)
    {
        var terminal = process.Input as Tty ?? throw new IOException("standard input is not a terminal");
        foreach (var word in arguments)
        {
            if (SerialEnd.ParseBaud(word) is { } baud && terminal.Speed is not null)
            {
                terminal.SetSpeed(baud);
                continue;
            }
            terminal.Mode = word switch
            {
                // The manuals end "stty raw; cat > file" with Ctrl-D, so that key keeps its meaning.
                "raw" => TerminalMode.EndKey,
                "-raw" or "cooked" or "sane" => TerminalMode.Cooked,
                "echo" => terminal.Mode | TerminalMode.Echo,
                "-echo" => terminal.Mode & ~TerminalMode.Echo,
                _ => throw new UsageException($"{word}: no such setting for this terminal"),
            };
        }
        if (arguments.Count == 0)
        {
            var speed = terminal.Speed is { } baud ? $"speed {baud} baud; " : "";
            var rawSign = terminal.Mode.HasFlag(TerminalMode.Lines) ? "-" : "";
            var echoSign = terminal.Mode.HasFlag(TerminalMode.Echo) ? "" : "-";
            process.PrintLine($"{speed}{rawSign}raw {echoSign}echo");
        }

        return 0;
    }
}
