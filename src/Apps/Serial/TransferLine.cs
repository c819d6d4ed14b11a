using System.Globalization;
using Conformance.Apps.Files;
using Conformance.Apps.Programs;
using Conformance.Apps.Serial.Common;
using Conformance.Stack.Terminals;

namespace Conformance.Apps.Serial;

/// <summary>The line that a transfer program uses: its standard input and output, or a device that it was told of.</summary>
internal sealed class TransferLine(string program, Process process, string? device, int? baud)
{
    public static ManualEntry[] Flags { get; } =
    [
        new("--device PATH", "Use this serial port or pseudo-terminal, and not standard input and output."),
        new("--baud N", "Set the speed of that device."),
    ];

    /// <summary>The user sits at the other end of the line, as after logging in over it.</summary>
    private bool IsUsersTerminal => device is null && process.Output is Tty line && process.Error is Tty screen && line.IsSame(screen);

    /// <summary>Takes <see cref="Flags"/> out of a command line.</summary>
    public static TransferLine Take(string program, List<string> arguments, Process process)
    {
        var device = LongOption.TakeValue(arguments, "--device");
        var speed = LongOption.TakeValue(arguments, "--baud");
        if (speed is not null && device is null)
            throw new UsageException("--baud needs --device");
        return new TransferLine(program, process, device, speed is null ? null : Number(speed, "--baud", 50, 4_000_000));
    }

    /// <exception cref="UsageException">The text is no number in the range.</exception>
    public static int Number(string text, string flag, int least, int most) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most
            ? number
            : throw new UsageException($"{flag} takes a number from {least} to {most}, not \"{text}\"");

    public TransferLog NewLog(bool isQuiet, bool isVerbose)
    {
        var isTalkative = !isQuiet && (isVerbose || process.Error is Tty);
        return new TransferLog(program, process) { IsTalkative = isTalkative, IsLive = isTalkative && !IsUsersTerminal };
    }

    /// <summary>Runs a transfer, says how it ended, and returns the exit status.</summary>
    /// <param name="machine">The protocol.</param>
    /// <param name="files">Is disposed when the transfer is over, which may add to the log.</param>
    /// <param name="log">That of the files.</param>
    /// <param name="patience">That of the machine.</param>
    /// <param name="cancellation">Cancels the transfer at both ends.</param>
    public async Task<int> RunAsync(
        TransferMachine machine,
        IDisposable files,
        TransferLog log,
        Patience patience,
        CancellationToken cancellation
    )
    {
        await using var opened = OpenDevice();
        // It has no capital C or G and no star, which a sender that is already running would take for the start.
        if (IsUsersTerminal && log.IsTalkative)
            process.Complain($"{program}: ready; start the other side in your terminal program, or type {CancelKeys} to cancel");
        try
        {
            await DriveAsync(machine, opened ?? process.Input, opened ?? process.Output, patience, cancellation);
            return log.HasFailed ? 1 : 0;
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            var reason = error is IOException ? error.Message : "the transfer was interrupted";
            log.Say(log.CurrentName is { } name ? $"{name}: {reason}" : reason);
            return error is IOException ? 1 : ExitStatus.Interrupted;
        }
        finally
        {
            files.Dispose();
            // The protocol's last bytes may be on the screen.
            if (IsUsersTerminal && log.HoldsMessages)
                process.PrintAside("\n");
            log.Flush();
        }
    }

    private string CancelKeys => program == "kermit" ? "ctrl-c three times" : "ctrl-x five times";

    private async Task DriveAsync(TransferMachine machine, Stream input, Stream output, Patience patience, CancellationToken cancellation)
    {
        using var binaryInput = (input as Tty)?.Use(TerminalMode.Binary);
        using var binaryOutput = (output as Tty)?.Use(TerminalMode.Binary);
        await new LineDriver(input, output, process.Host.Clock, patience).RunAsync(machine, cancellation);
    }

    private Tty? OpenDevice()
    {
        if (device is null)
            return null;
        var stream = FileSystemExtensions.Naming(device, () => process.Files.OpenWrite(process.PathOf(device)));
        try
        {
            var terminal = stream as Tty ?? throw new IOException($"{device} is not a serial port or a terminal");
            if (baud is { } speed)
                terminal.SetSpeed(speed);
            return terminal;
        }
        catch (IOException)
        {
            stream.Dispose();
            throw;
        }
    }
}
