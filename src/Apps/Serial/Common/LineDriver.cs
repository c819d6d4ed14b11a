using Conformance.Stack.Simulation;

namespace Conformance.Apps.Serial.Common;

/// <summary>Runs a <see cref="TransferMachine"/> on a line and a clock, real or simulated.</summary>
internal sealed class LineDriver(Stream input, Stream output, TimeProvider clock, Patience patience)
{
    // A cancelled sender may have a whole window on its way, which takes over half a minute at 9600 baud.
    private static readonly TimeSpan LongestDrain = TimeSpan.FromMinutes(1);

    // Whoever interrupts a program wants it to end soon.
    private static readonly TimeSpan HurriedDrain = TimeSpan.FromSeconds(2);

    // A byte takes this long at 50 baud.
    private static readonly TimeSpan SlowestByte = TimeSpan.FromMilliseconds(200);

    private readonly byte[] _block = new byte[4096];
    private int _undelivered;
    private Task<int>? _reading;

    /// <exception cref="IOException">The transfer has failed, and the other side has been told.</exception>
    public async Task RunAsync(TransferMachine machine, CancellationToken cancellation)
    {
        using var stopReading = new CancellationTokenSource();
        try
        {
            await ConverseAsync(machine, stopReading.Token, cancellation);
            await SkipAsync(machine.TrailingBytes - _undelivered, stopReading.Token);
        }
        catch (IOException) when (machine.IsSayingGoodbye || machine.IsFinished)
        {
            // The other side has all that it needs, and has left first.
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            machine.TakeOutput();
            if (error is not TransferException { IsPeerGone: true })
                machine.Cancel(error is IOException ? error.Message : "the transfer was interrupted");
            await LeaveAsync(machine.TakeOutput(), error is IOException ? LongestDrain : HurriedDrain, stopReading.Token);
            throw;
        }
        finally
        {
            stopReading.Cancel();
        }
    }

    private async Task ConverseAsync(TransferMachine machine, CancellationToken stopReading, CancellationToken cancellation)
    {
        var timeout = patience.Timeout;
        var since = clock.GetTimestamp();
        machine.Start();
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            await WriteAsync(machine.TakeOutput(), patience.Whole, cancellation);
            if (machine.IsFinished)
                return;
            if (machine.TakeNewTimeout() is { } newTimeout)
            {
                timeout = newTimeout;
                since = clock.GetTimestamp();
            }

            _reading ??= ReadAsync(stopReading);
            var left = timeout - clock.GetElapsedTime(since);
            if (!_reading.IsCompleted && machine.HasMoreToSend)
                machine.SendMore();
            else if (left > TimeSpan.Zero && await clock.EndsWithinAsync(_reading, left, cancellation))
                Deliver(machine, await TakeReadAsync());
            else
                machine.TimeOut();
        }
    }

    private void Deliver(TransferMachine machine, int count)
    {
        if (count == 0)
            throw new TransferException("the line was closed");
        for (_undelivered = count; _undelivered > 0 && !machine.IsFinished; _undelivered--)
            machine.Receive(_block[count - _undelivered]);
    }

    private async Task SkipAsync(int count, CancellationToken stopReading)
    {
        while (count > 0)
        {
            _reading ??= ReadAsync(stopReading);
            if (!await clock.EndsWithinAsync(_reading, SlowestByte, CancellationToken.None))
                return;
            count -= Math.Max(1, await TakeReadAsync());
        }
    }

    private async Task<int> ReadAsync(CancellationToken cancellation) => await input.ReadAsync(_block, cancellation);

    private Task<int> TakeReadAsync()
    {
        var reading = _reading!;
        _reading = null;
        return reading;
    }

    private async Task WriteAsync(byte[] bytes, TimeSpan limit, CancellationToken cancellation)
    {
        if (bytes.Length == 0)
            return;
        using var deadline = new Deadline(clock, limit, cancellation);
        try
        {
            await output.WriteAsync(bytes, deadline.Token);
        }
        catch (OperationCanceledException) when (deadline.Expired)
        {
            throw new TransferException($"the line took no bytes for {limit.TotalSeconds:0.#} seconds");
        }
        catch (IOException error)
        {
            // Not passed on as it is, because a program ends without a word when its pipe breaks.
            throw new TransferException($"the line was closed: {error.Message}");
        }
    }

    /// <summary>Reads until the line is quiet, or the shell would take the rest of the file for commands.</summary>
    private async Task LeaveAsync(byte[] farewell, TimeSpan limit, CancellationToken stopReading)
    {
        var start = clock.GetTimestamp();
        try
        {
            await WriteAsync(farewell, HurriedDrain, CancellationToken.None);
            while (clock.GetElapsedTime(start) < limit)
            {
                _reading ??= ReadAsync(stopReading);
                if (!await clock.EndsWithinAsync(_reading, patience.Gap, CancellationToken.None) || await TakeReadAsync() == 0)
                    return;
            }
        }
        catch (IOException)
        {
            // The failure that brought us here is the one to report.
        }
    }
}
