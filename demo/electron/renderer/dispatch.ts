import type { RemoteEngine } from 'cmdux/bridge';
import { useDispatch } from 'react-redux';

export const useRemoteDispatch = useDispatch.withTypes<RemoteEngine['dispatch']>();
