using Conformance.Apps.Ftp.Client;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>What downloads and uploads have in common: the restart point, and an orderly end whatever happens.</summary>
internal static class Transfers
{
    public static long TakeRestart(Session ftp)
    {
        (var offset, ftp.Settings.RestartAt) = (ftp.Settings.RestartAt, 0);
        return offset;
    }

    /// <summary>If it cannot start at the offset it moves the whole file, which is never wrong.</summary>
    public static async Task<DataTransfer> StartAsync(Session ftp, string command, long offset)
    {
        // Servers disagree on whether an offset in ASCII type counts the CRs.
        var type = ftp.Server.Type;
        try
        {
            var transfer = await ftp.Server.StartAsync(command, type, type == TransferType.Ascii ? 0 : offset);
            if (transfer.Offset != offset)
                ftp.Say($"Cannot restart{(type == TransferType.Ascii ? " in ascii type" : "")}; moving the whole file.");
            return transfer;
        }
        catch (NetworkException error) when (!ftp.Server.Client.IsBroken)
        {
            throw new IOException($"data connection: {error.Message}");
        }
    }

    /// <summary>Moves the data and has the server confirm it. Ctrl-C or a local failure sends ABOR instead.</summary>
    public static async Task CompleteAsync(Session ftp, DataTransfer transfer, Meter? meter, Func<Task> move)
    {
        try
        {
            await move();
            ftp.Interrupt.ThrowIfCancellationRequested();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException && !ftp.Patience.IsCancellationRequested)
        {
            meter?.Dispose();
            if (error is OperationCanceledException)
                ftp.Say("Transfer aborted. Waiting for remote to finish abort.");
            await ftp.Server.ShowingAsync(error is BrokenPipeException ? Shown.Never : Shown.IfVerbose, async () =>
            {
                await transfer.AbortAsync(ftp.Patience);
                return true;
            });
            throw;
        }
        meter?.Stop();
        await transfer.FinishAsync(ftp.Patience);
    }
}
