using Conformance.Apps.Serial.Common;

namespace Conformance.Apps.Serial.Zmodem;

/// <summary>Receives files by ZMODEM. After any damage it names the position that it needs, and passes over all until that comes.</summary>
internal sealed class ZmodemReceiver(Inbox inbox, Patience patience) : TransferMachine
{
    // If the sender streams on for this long after we have named a position, it has not heard us.
    private const int MaxPassedOver = 64 * 1024;

    // A sender that does not give the CRC of its file's start after so many requests is taken to be unable to.
    private const int CrcRequests = 3;

    private readonly FrameReader _reader = new();
    private readonly Retries _retries = new(patience);
    private State _state;
    private FileOffer _offer = new("");
    private FileRequest _request = new();
    private KeptStart? _start;
    private IncomingFile? _file;
    private long _frameStart;
    private int _passedOver;
    private bool _hasHeard;

    private enum State
    {
        AwaitingFile,
        AwaitingFileCrc,

        /// <summary>We have named a position.</summary>
        AwaitingData,
        InFrame,

        /// <summary>A frame has ended without damage.</summary>
        AfterFrame,
        AwaitingGoodbye,
    }

    /// <summary>Null leaves it to the sender.</summary>
    public bool? IsText { get; init; }

    public bool Resumes { get; init; }

    public bool NeedsControlsEscaped { get; init; }

    public override bool IsSayingGoodbye => _state == State.AwaitingGoodbye;

    public override void Start() => Ask(State.AwaitingFile);

    public override void Receive(byte value)
    {
        if (IsSayingGoodbye && value == 'O')
        {
            IsFinished = ++_passedOver == "OO".Length;
            return;
        }

        switch (_reader.Push(value))
        {
            case Found.Header:
                TakeHeader(_reader.Header);
                break;
            case Found.Subpacket:
                TakeSubpacket(_reader.Header);
                break;
            case Found.DamagedSubpacket:
            case Found.DamagedHeader when _state is State.AwaitingFile or State.AfterFrame:
                AskAgain();
                break;
            case Found.Nothing when _file is not null || _reader.IsInSubpacket:
                NoteTraffic();
                break;
        }
    }

    public override void TimeOut()
    {
        if (IsSayingGoodbye)
        {
            IsFinished = true;
        }
        else if (_state == State.AwaitingFileCrc && _retries.Count + 1 >= CrcRequests)
        {
            Open(start: null);
        }
        else if (_hasHeard)
        {
            AskAgain();
        }
        else
        {
            _retries.NoteSilence();
            Ask(_file is null ? _state : State.AwaitingData);
        }
    }

    /// <summary>While bytes come, the sender is at work. When they stop short of anything whole, it is waiting for us.</summary>
    private void NoteTraffic()
    {
        _hasHeard = true;
        Wait(patience.Gap * 2);
        if (++_passedOver > MaxPassedOver)
            AskAgain();
    }

    private void TakeHeader(ZmodemHeader header)
    {
        switch (header.Type)
        {
            case FrameType.RequestInit or FrameType.EndOfFile when _state == State.AwaitingFile:
            case FrameType.Nak when !IsSayingGoodbye:
                AskAgain();
                break;
            case FrameType.FileCrc when _state == State.AwaitingFileCrc:
                Open(header.Value == _start!.Crc ? _start : null);
                break;
            case FrameType.Data or FrameType.EndOfFile when _file is not null:
                TakePosition(_file, header);
                break;
            case FrameType.Data:
                _reader.Hunt();
                break;
            case FrameType.FreeSpace:
                // Zero means that there is no known limit.
                Send(FrameWriter.HexHeader(new(FrameType.Ack)));
                break;
            case FrameType.Finish when _state is State.AwaitingFile or State.AwaitingGoodbye:
                Ask(State.AwaitingGoodbye);
                break;
            case FrameType.Finish or FrameType.Abort or FrameType.FileError:
                throw new TransferException("the sender ended the transfer before the file was whole");
            case FrameType.Skip when _file is not null:
                inbox.Log.Skip(_offer.Name, "the sender gave it up", isWanted: false);
                inbox.Dispose();
                _file = null;
                Ask(State.AwaitingFile);
                break;
            case FrameType.Command:
                throw new TransferException("the sender asked us to run a command, which we never do");
        }
    }

    private void TakePosition(IncomingFile file, ZmodemHeader header)
    {
        // The frame seemed whole, yet the sender counts otherwise. So the line lost or repeated a whole subpacket, somewhere in it.
        var isMiscounted = _state == State.AfterFrame && header.Value != file.Length;
        if (isMiscounted)
            file.CutTo(_frameStart);
        if (header.Value != file.Length)
        {
            // Otherwise this left the sender before our request reached it.
            _reader.Hunt();
            if (isMiscounted)
                AskAgain();
        }
        else if (header.Type == FrameType.Data)
        {
            _frameStart = file.Length;
            _state = State.InFrame;
        }
        else
        {
            file.Commit();
            _file = null;
            _retries.Reset();
            Ask(State.AwaitingFile);
        }
    }

    private void TakeSubpacket(ZmodemHeader header)
    {
        if (header.Type == FrameType.Data)
        {
            Store(_file!);
            return;
        }

        _reader.Hunt();
        if (header.Type == FrameType.SenderInit)
            Send(FrameWriter.HexHeader(new(FrameType.Ack, 1)));
        else
            TakeOffer(FileOffer.Parse(_reader.Data), FileRequest.Of(header));
    }

    private void Store(IncomingFile file)
    {
        file.Write(_reader.Data);
        if (_reader.Data.Length > 0)
        {
            _retries.Reset();
            _passedOver = 0;
        }

        if (_reader.End is SubpacketEnd.GoOnAndAsk or SubpacketEnd.Wait)
            Send(FrameWriter.HexHeader(new(FrameType.Ack, (uint)file.Length)));
        if (_reader.End is SubpacketEnd.EndOfFrame or SubpacketEnd.Wait)
            _state = State.AfterFrame;
        _hasHeard = false;
        Wait(patience.Timeout);
    }

    private void TakeOffer(FileOffer offer, FileRequest request)
    {
        if (_state != State.AwaitingFile)
        {
            // The sender repeats its offer if it has missed our answer.
            if (offer != _offer)
                throw new TransferException("the sender went on to another file before this one was whole");
            AskAgain();
            return;
        }

        _offer = offer;
        _request = request;
        _retries.Reset();
        _start = Resumes || request.Resumes ? inbox.StartOf(offer) : null;
        if (_start is null)
            Open(start: null);
        else
            Ask(State.AwaitingFileCrc);
    }

    private void Open(KeptStart? start)
    {
        if (_request.IsOnlyIfThere && !inbox.Has(_offer))
            inbox.Log.Skip(_offer.Name, "the sender wants only to replace it, and it is not here", isWanted: true);
        else
            _file = inbox.Open(_offer, start is { IsTheFileItself: true } ? Collision.Overwrite : _request.OnCollision);
        if (_file is null)
        {
            Send(FrameWriter.HexHeader(new(FrameType.Skip)));
            _state = State.AwaitingFile;
            _hasHeard = false;
            Wait(patience.Timeout);
            return;
        }

        _file.IsText = IsText ?? _request.IsText;
        if (start is not null && !_file.Appends)
            _file.StartFrom(start);
        Ask(State.AwaitingData);
    }

    private void AskAgain()
    {
        _retries.NoteDamage();
        Ask(_file is null ? _state : State.AwaitingData);
    }

    /// <summary>Sends the header whose answer a state waits for.</summary>
    private void Ask(State state)
    {
        _state = state;
        _reader.Hunt();
        _passedOver = 0;
        _hasHeard = false;
        var abilities = ReceiverAbilities.FullDuplex | ReceiverAbilities.ReceivesWhileWriting | ReceiverAbilities.Crc32;
        if (NeedsControlsEscaped)
            abilities |= ReceiverAbilities.NeedsControlsEscaped;
        var header = state switch
        {
            State.AwaitingFile => ZmodemHeader.WithFlags(FrameType.ReceiverInit, (byte)abilities),
            State.AwaitingFileCrc => new ZmodemHeader(FrameType.FileCrc, (uint)_start!.Length),
            State.AwaitingData => new ZmodemHeader(FrameType.Position, (uint)_file!.Length),
            _ => new ZmodemHeader(FrameType.Finish),
        };
        Send(FrameWriter.HexHeader(header));
        Wait(IsSayingGoodbye ? patience.Gap : patience.Timeout);
    }
}
