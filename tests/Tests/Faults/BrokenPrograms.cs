using Conformance.Apps.Machine;
using Conformance.Apps.Programs;
using Conformance.Harness.Machine.World;
using Conformance.Stack.Simulation;
using Conformance.Stack.Terminals;

namespace Conformance.Tests.Faults;

/// <summary>Ways to break any program from outside, and machines that take no time or do not read /bootopts.</summary>
internal static class BrokenPrograms
{
    private const int MostArguments = 6,
        MostLines = 4;

    public static IEnumerable<Action<Testbed>> All =>
        [
            .. Programs.Select<Func<Main, Main>, Action<Testbed>>(fault => testbed => testbed.Wrap = fault),
            testbed => testbed.BeforeBoot = (hardware, _) => hardware with { Cpu = null },
            testbed =>
                testbed.BeforeBoot = (hardware, disk) =>
                {
                    disk.DeleteFile(Distribution.BootOptions);
                    return hardware;
                },
        ];

    private static IEnumerable<Func<Main, Main>> Programs =>
        [
            Ending(0),
            Ending(1),
            program => async (name, arguments, process, cancellation) => await program(name, arguments, process, cancellation) == 0 ? 1 : 0,
            Seeing(process => process with { Output = Stream.Null, Error = Stream.Null }),
            Seeing(process => process with { Variable = _ => null }),
            Seeing(process => process with { Signals = new Signals(() => { }) }),
            program =>
                async (name, arguments, process, cancellation) =>
                {
                    await process.Host.Clock.DelayAsync(TimeSpan.FromMinutes(1), cancellation);
                    return await program(name, arguments, process, cancellation);
                },
            .. Enumerable.Range(0, MostArguments).Select(WithoutArgument),
            .. Enumerable.Range(0, MostLines).Select(WithoutLine),
        ];

    private static Func<Main, Main> Ending(int status) => _ => (_, _, _, _) => Task.FromResult(status);

    private static Func<Main, Main> Seeing(Func<Process, Process> change) =>
        program => (name, arguments, process, cancellation) => program(name, arguments, change(process), cancellation);

    private static Func<Main, Main> WithoutArgument(int index) =>
        program =>
            (name, arguments, process, cancellation) => program(name, [.. arguments.Where((_, i) => i != index)], process, cancellation);

    private static Func<Main, Main> WithoutLine(int index) =>
        Seeing(process =>
            process.Input is MemoryStream script
                ? process with
                {
                    Input = new MemoryStream(
                        System.Text.Encoding.Latin1.GetBytes(
                            string.Join(
                                '\n',
                                System.Text.Encoding.Latin1.GetString(script.ToArray()).Split('\n').Where((_, i) => i != index)
                            )
                        )
                    ),
                }
                : process
        );
}
